import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Seeded random numbers. The streams of one seed are independent, so one device's draws never shift another's. */
export class Random {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;

  constructor(seed: number, stream = 0) {
    this.generator = xoroshiro128plus(seed);
    // Near seeds start out alike. A jump mixes them as well as parting the streams.
    for (let jumps = 0; jumps <= stream; jumps++) this.generator.jump();
  }

  uniform(low = 0, high = 1): number {
    return low + (high - low) * uniformFloat64(this.generator);
  }

  gaussian(sigma: number): number {
    return sigma * Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
