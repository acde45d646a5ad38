import type { Nominal, NominalPlace } from '../nominal.js';
import { spreadInTriangle } from './even-samples.js';

/** Places that each stand for the same area. It is quicker than `Nominal.samples`, and less even. */
export function scatter(
  nominal: Nominal,
  count: number,
  takes: (face: number) => boolean = () => true,
): NominalPlace[] {
  const areas = nominal.topology.areas.map((area, k) => (takes(nominal.mesh.faceOf[k] + 1) ? area : 0));
  const total = areas.reduce((sum, area) => sum + area, 0);
  const places: NominalPlace[] = [];
  for (let triangle = 0, passed = 0; triangle < areas.length; triangle++) {
    for (passed += areas[triangle]; places.length + 0.5 < (count * passed) / total;)
      places.push(nominal.placeAt(triangle, ...spreadInTriangle(places.length)));
  }
  return places;
}
