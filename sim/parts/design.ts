import { disc, halfPlane, type Outline, type Point } from './outline.js';
import { capped, curved, LEVEL, raised, type Curving, type Sheet, type Surface } from './surfaces.js';

/** Every design lies about this point, so that it spans about 0 to 100 mm. */
export const CENTRE: Point = [50, 50];

/** A straight line across the whole plate, through `at` and square to the direction `angle`. */
export type Divide = { readonly at: Point; readonly angle: number } & (
  | { readonly kind: 'step'; readonly height: number }
  /** Both sides fall away from the line by `slope`. A negative one makes a valley. */
  | { readonly kind: 'roof'; readonly slope: number }
);

/** Each lies within one face of the plate, clear of the others. */
export type Feature =
  /** Flat, and `height` above the top's highest point along its outline, or below the lowest. */
  | { readonly kind: 'pocket' | 'boss'; readonly outline: Outline; readonly height: number }
  | { readonly kind: 'hole'; readonly outline: Outline }
  | { readonly kind: 'dome'; readonly at: Point; readonly radius: number; readonly edgeDegrees: number };

/** A plate on a table, in mm. */
export interface Design {
  readonly outline: Outline;
  /** The least height of the plate's wall. It is raised if a pocket's floor would be thinner than 2 mm. */
  readonly thickness: number;
  readonly curving?: Curving;
  readonly divide?: Divide;
  readonly features?: readonly Feature[];
  /** The table's slopes in x and y, which the part shares. */
  readonly tilt?: Point;
  /** How much table `bounds` holds on each side. */
  readonly margin: number;
}

export interface DesignFace {
  readonly name: string;
  readonly surface: Surface;
}

/** A design as faces that tile the plane. The first is the table. */
export interface Layout {
  readonly faces: readonly DesignFace[];
  readonly outlines: readonly Outline[];
  readonly faceAt: (x: number, y: number) => number;
}

const THINNEST_FLOOR = 2;

export const pointsAlong = ({ curves }: Outline): Point[] =>
  curves.flatMap((curve) => {
    const count = Math.ceil(curve.length);
    return Array.from({ length: count }, (_, k) => curve.at(k / count));
  });

/** The plate's top before it is lifted to its thickness: one sheet, or those behind and ahead of the divide. */
function topsOf({ curving, divide }: Design, table: Sheet): Sheet[] {
  const top = curving ? curved(table, curving, CENTRE) : table;
  if (!divide) return [top];
  if (divide.kind === 'step') return [top, raised(top, divide.height)];
  const { slope, angle, at } = divide;
  return [slope, -slope].map((rise) => raised(top, 0, [rise * Math.cos(angle), rise * Math.sin(angle)], at));
}

export function layOut(design: Design): Layout {
  const { outline, divide, features = [] } = design;
  const table = raised(LEVEL, 0, design.tilt, CENTRE);
  const ahead = divide && halfPlane(divide.at, divide.angle, 150);
  const sideOf = (x: number, y: number): number => Number(ahead?.contains(x, y) ?? false);
  const lowTops = topsOf(design, table);
  const heightsAlong = (path: Outline): number[] =>
    pointsAlong(path).map(([x, y]) => lowTops[sideOf(x, y)].height(x, y) - table.height(x, y));
  const lift = Math.max(
    design.thickness - Math.min(...heightsAlong(outline)),
    ...features.map((feature) =>
      feature.kind === 'pocket'
        ? THINNEST_FLOOR + feature.height - Math.min(...heightsAlong(feature.outline))
        : -Infinity,
    ),
  );
  const tops = lowTops.map((top) => raised(top, lift));
  const topNames = !divide ? ['top'] : divide.kind === 'step' ? ['lower top', 'upper top'] : ['roof 1', 'roof 2'];
  const faces: DesignFace[] = [
    { name: 'table', surface: table },
    ...tops.map((surface, side) => ({ name: topNames[side], surface })),
  ];

  const patches = features.map((feature, k) => {
    if (feature.kind === 'hole') return { outline: feature.outline, face: 0 };
    const earlier = features.slice(0, k).filter(({ kind }) => kind === feature.kind).length;
    const name = earlier > 0 ? `${feature.kind} ${earlier + 1}` : feature.kind;
    if (feature.kind === 'dome') {
      const { at, radius, edgeDegrees } = feature;
      faces.push({ name, surface: capped(tops[sideOf(...at)], at, radius, (edgeDegrees * Math.PI) / 180) });
      return { outline: disc(...at, radius), face: faces.length - 1 };
    }
    const rim = heightsAlong(feature.outline);
    const level = feature.kind === 'boss' ? Math.max(...rim) + feature.height : Math.min(...rim) - feature.height;
    faces.push({ name, surface: raised(table, lift + level) });
    return { outline: feature.outline, face: faces.length - 1 };
  });

  return {
    faces,
    outlines: [outline, ...(ahead ? [ahead] : []), ...patches.map((patch) => patch.outline)],
    faceAt(x, y) {
      if (!outline.contains(x, y)) return 0;
      for (const patch of patches) if (patch.outline.contains(x, y)) return patch.face;
      return 1 + sideOf(x, y);
    },
  };
}
