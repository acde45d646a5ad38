import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** The seeded draws of a search. */
export class Chance {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;

  constructor(seed: number) {
    (this.generator = xoroshiro128plus(seed)).jump();
  }

  /** From 0 up to 1. */
  share(): number {
    return uniformFloat64(this.generator);
  }

  below(count: number): number {
    return Math.floor(count * this.share());
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.share())) * Math.cos(2 * Math.PI * this.share());
  }
}
