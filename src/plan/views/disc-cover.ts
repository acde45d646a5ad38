import { best, type Spot } from './region-map.js';

/** Tries from different starts for each number of discs, and the most rounds of each. */
const [STARTS, ROUNDS] = [6, 20];
/** If two starts need discs this many times too large, the others are not tried. */
const HOPELESS = 1.12;

const apart = (a: Spot, b: Spot): number => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

interface Circle {
  readonly centre: Spot;
  readonly radius: number;
}

function onDiameter(a: Spot, b: Spot): Circle {
  return { centre: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], radius: apart(a, b) / 2 };
}

function through(a: Spot, b: Spot, c: Spot): Circle {
  const [p, q, r, s] = [b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]];
  const [twiceArea, toB, toC] = [p * s - q * r, p * p + q * q, r * r + s * s];
  if (Math.abs(twiceArea) < 1e-9 * (toB + toC))
    return best([onDiameter(a, b), onDiameter(a, c), onDiameter(b, c)], ({ radius }) => radius);
  const centre: Spot = [a[0] + (s * toB - q * toC) / (2 * twiceArea), a[1] + (p * toC - r * toB) / (2 * twiceArea)];
  return { centre, radius: apart(centre, a) };
}

/** The smallest circle around some spots, by Welzl's method. It takes linear time if they are in no order. */
export function enclosing(spots: readonly Spot[]): Circle {
  let circle: Circle = { centre: spots[0], radius: 0 };
  const isOut = (spot: Spot): boolean => apart(spot, circle.centre) > circle.radius * (1 + 1e-9);
  for (let i = 1; i < spots.length; i++) {
    if (!isOut(spots[i])) continue;
    circle = { centre: spots[i], radius: 0 };
    for (let j = 0; j < i; j++) {
      if (!isOut(spots[j])) continue;
      circle = onDiameter(spots[i], spots[j]);
      for (let k = 0; k < j; k++) if (isOut(spots[k])) circle = through(spots[i], spots[j], spots[k]);
    }
  }
  return circle;
}

/** Spots that one disc is to cover, with the smallest circle around them. */
export interface Group extends Circle {
  readonly spots: readonly Spot[];
}

/** Lloyd's rounds for the largest distance: each spot goes to the nearest centre, and each centre to its group's middle. */
function settled(spots: readonly Spot[], start: readonly Spot[]): Group[] {
  let [centres, groups]: [readonly Spot[], Group[]] = [start, []];
  for (let round = 0; round < ROUNDS; round++) {
    const members = centres.map((): Spot[] => []);
    for (const spot of spots) {
      let nearest = 0;
      for (let k = 1, least = apart(spot, centres[0]); k < centres.length; k++) {
        const distance = apart(spot, centres[k]);
        if (distance < least) {
          least = distance;
          nearest = k;
        }
      }
      members[nearest].push(spot);
    }
    groups = members.filter(({ length }) => length > 0).map((own) => ({ spots: own, ...enclosing(own) }));
    if (groups.every(({ centre, radius }, k) => apart(centre, centres[k]) <= 5e-3 * radius)) break;
    centres = groups.map(({ centre }) => centre);
  }
  return groups;
}

/** Centres that are each the spot furthest from those before. */
function spreadOut(spots: readonly Spot[], first: Spot, count: number): Spot[] {
  const centres = [first];
  while (centres.length < count)
    centres.push(
      best(spots, (spot) => centres.reduce((least, centre) => Math.min(least, apart(spot, centre)), Infinity)),
    );
  return centres;
}

/**
 * Few discs of a radius that cover all the spots, each with as much room to spare as can be found.
 * @param fewest A number that is known not to be too many.
 */
export function discCover(given: readonly Spot[], radius: number, fewest: number): Group[] {
  // Multiples of the golden ratio mix them, and the same way each time.
  const spots = given
    .map((spot, k) => ({ spot, key: (k * 0.6180339887) % 1 }))
    .sort((a, b) => a.key - b.key)
    .map(({ spot }) => spot);
  const widest = (groups: readonly Group[]): number => Math.max(...groups.map((group) => group.radius));
  for (let count = Math.max(1, fewest); ; count++) {
    let groups: Group[] = [];
    for (const [k, first] of spots.slice(0, STARTS).entries()) {
      const tried = settled(spots, spreadOut(spots, first, count));
      if (k === 0 || widest(tried) < widest(groups)) groups = tried;
      if (k > 0 && widest(groups) > HOPELESS * radius) break;
    }
    if (widest(groups) <= radius) return groups;
  }
}
