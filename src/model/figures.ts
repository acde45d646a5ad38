import type { NetSize } from '../filter/net.js';
import { extent, type Region } from '../filter/region.js';
import type { Bound } from './bars/bound.js';
import type { Division } from './division.js';
import type { FaceFigures } from './face-record.js';
import type { Face } from './face.js';
import { biasOf } from './terms/scanner-bias.js';

/** The model's share of a run's report, which says what each figure means. */
export interface ModelFigures extends Bound {
  readonly rejected: number;
  readonly rejectedTouches: number;
  readonly edgeTouches: number;
  readonly net: NetSize;
  readonly rms: number;
  readonly largestGap: number;
  readonly misfit: number;
  readonly offPart: number;
  readonly keptOut: number;
  readonly scanners: readonly { points: number; rejected: number; offset?: number; tilt?: [number, number] }[];
}

interface Faces {
  readonly region: Region;
  readonly division?: Division;
  readonly faces: readonly Face[];
  readonly partFaces: readonly Face[];
  readonly mainFace: Face;
  readonly bound: Bound;
  readonly largestGap: number;
  readonly unplaced: readonly unknown[];
}

const total = (list: readonly FaceFigures[], of: (figures: FaceFigures) => number): number =>
  list.reduce((sum, one) => sum + of(one), 0);

/** @param offered The points that each scanner sent. */
export function figuresOf(model: Faces, offered: readonly number[]): ModelFigures {
  const { faces, partFaces, mainFace, division, region } = model;
  const all = faces.map(({ record }) => record.figures());
  const ofPart = all.filter((_, k) => partFaces.includes(faces[k]));
  const { net, chart } = mainFace;
  const { terms } = all[faces.indexOf(mainFace)];
  const scanners = offered.map((points, k) => {
    const bias = biasOf(k, terms, chart);
    const [x, y] = chart.point(0.5, 0.5);
    const toCentre = [(region.x[0] + region.x[1]) / 2 - x, (region.y[0] + region.y[1]) / 2 - y];
    if (bias && division) bias.offset += bias.tilt[0] * toCentre[0] + bias.tilt[1] * toCentre[1];
    return { points, rejected: points - total(all, ({ kept }) => kept[k]), ...bias };
  });
  const shareOf = (key: 'offPart' | 'keptOut', cause: string): number => {
    if (!division) return all[0][key];
    const onFaces = faces.reduce((sum, face, k) => sum + all[k][key] * face.chart.width * face.chart.height, 0);
    const between = division.leftOut.reduce((sum, one) => sum + (one.cause === cause ? one.area : 0), 0);
    return (onFaces + between) / (extent(region.x) * extent(region.y));
  };
  const rejectedTouches = total(all, (one) => one.rejectedTouches) + model.unplaced.length;
  return {
    rejected: scanners.reduce((sum, { rejected }) => sum + rejected, rejectedTouches),
    rejectedTouches,
    edgeTouches: total(all, (one) => one.rimTouches) + model.unplaced.length,
    net: [net.u.count, net.v.count],
    rms: Math.sqrt(total(ofPart, ({ squares }) => squares) / (total(ofPart, ({ count }) => count) || 1)),
    ...model.bound,
    largestGap: model.largestGap,
    misfit: Math.max(...ofPart.map(({ misfit }) => misfit)),
    offPart: shareOf('offPart', 'miss'),
    keptOut: shareOf('keptOut', 'kept-out'),
    scanners,
  };
}
