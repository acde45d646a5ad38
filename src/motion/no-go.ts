import type { Config } from '../config/config.js';
import { MILLIMETRES } from '../formats/units.js';
import { Obstacles } from './obstacles.js';
import type { Miss } from './reading.js';
import { expectedFloor, type Terrain } from './terrain.js';

/** In millimetres: the surface must lie this far above the lowest that the ball may go, or no touch is tried. */
const LEEWAY = 1;

/** The places that a run does not try to measure: over a keep-out box, or where the probe's body would meet something. */
export class NoGo {
  private obstacles: Obstacles;
  private terrain?: Terrain;
  /** Descents that the body stopped before the ball had found anything. */
  private readonly cutShort: Miss[] = [];

  constructor(private readonly config: Config) {
    this.obstacles = new Obstacles(config, config.probe?.tipRadius ?? 0);
  }

  useStylus(tipRadius: number): void {
    this.obstacles = new Obstacles(this.config, tipRadius);
  }

  /** Returns whether the places depend on it. */
  useTerrain(terrain: () => Terrain | undefined): boolean {
    const matters = this.config.probe !== undefined && this.obstacles.threatenBody;
    if (matters) this.terrain = terrain();
    return matters;
  }

  /** Takes a miss that ended above the region's floor. Such a one does not show that the part is absent. */
  takes(miss: Miss): boolean {
    const aboveFloor = miss.centre[2] - miss.tipRadius - this.config.region.z[0] > 1e-3 * this.leeway;
    if (aboveFloor) this.cutShort.push(miss);
    return aboveFloor;
  }

  /** Whether a place lies over a keep-out box. */
  blocks(x: number, y: number): boolean {
    return this.obstacles.blocks([x, y]);
  }

  /** @param onFace The height of the face that holds the place. A descent that was cut short beside it says nothing of it. */
  holds(x: number, y: number, onFace?: () => number | undefined): boolean {
    const { obstacles, terrain, config, leeway } = this;
    if (this.blocks(x, y)) return true;
    const { tipRadius, bodyRadius } = obstacles.stylus;
    const lowest = config.probe ? obstacles.lowestCentre([x, y], terrain) : -Infinity;
    if (lowest - tipRadius <= config.region.z[0]) return false;
    const known = onFace?.();
    if (known !== undefined) return known + tipRadius < lowest + leeway;
    const surface = terrain ? expectedFloor(terrain, x, y) : config.region.z[1];
    const triedNear = ({ centre }: Miss): boolean =>
      Math.hypot(centre[0] - x, centre[1] - y) <= bodyRadius / 2 + 2 * tipRadius && lowest >= centre[2] - leeway;
    return surface + tipRadius < lowest + leeway || this.cutShort.some(triedNear);
  }

  private get leeway(): number {
    return LEEWAY / MILLIMETRES[this.config.units];
  }
}
