import { VoxelSummary, voxelLattice } from '../evidence/voxel-summary.js';
import { divideScans } from '../faces/scan/divide-scans.js';
import { surveyCloud } from '../faces/scan/stored-cloud.js';
import { Net } from '../filter/net.js';
import { Centroids } from '../evidence/centroids.js';
import type { FaceResult, LeftOut } from '../model/division.js';
import { withVariance } from '../model/bars/error-bars.js';
import { LARGEST_SCAN_NET } from '../model/face-settings.js';
import { handOver } from '../model/hand-over.js';
import { Model } from '../model/model.js';
import type { Axis } from './cloud/base-plane.js';
import { checkFit, fitSurface, type Fit, type FitOptions, type FitReport } from './fit-surface.js';

export interface FacesOptions extends Pick<FitOptions, 'sigma' | 'systematic' | 'onProgress'> {
  /** The axis that the faces are seen along, and that the table is at the low end of. The default is z. */
  readonly up?: Axis;
}

export interface FacesFit extends Fit {
  /** The part's faces, the largest first, and then the table. Missing if one surface fits the cloud. */
  readonly faces?: readonly FaceResult[];
  readonly leftOut?: readonly LeftOut[];
}

/** The axis that stands for x, when one stands for z. Turning them in a ring keeps the frame right-handed. */
const FIRST_AXIS: Record<Axis, number> = { x: 1, y: 2, z: 0 };
/** A cloud of which more than this share is left out was probably not scanned from this side. */
const MOSTLY_LOST = 0.3;

/**
 * Divides x, y, z triples into faces as a run divides a scan, and fits each. `estimate` and `outline` are those of the
 * largest. A cloud that one surface fits gets the fit of `fitSurface`.
 */
export function fitFaces(points: Float64Array, options: FacesOptions = {}): FacesFit {
  const { up = 'z', systematic = 0 } = options;
  checkFit(points, 'static', options);
  const first = FIRST_AXIS[up];
  const seen = turned(points, first);
  const survey = surveyCloud(seen, options.sigma);
  if (!survey) return fitSurface(points, options);
  const { region, sigma } = survey;
  const summary = new VoxelSummary(region, voxelLattice(region, sigma), sigma);
  summary.add(seen);
  const [voxels, errors] = [summary.voxels(), { sigma, systematic }];
  const division = divideScans([{ centroids: Centroids.of(voxels, region), errors }], { region });
  if (!division) return fitSurface(points, options);

  const model = new Model(region, { net: Net.uniform([4, 4]), largestNet: LARGEST_SCAN_NET });
  model.useScans([{ voxels, errors }], () => division);
  const whole = handOver(model, Infinity);
  const back = (3 - first) % 3;
  const faces = whole.faces.map((face) => {
    const { surface } = face.estimate;
    const estimate = withVariance(face.estimate, (variance) => variance);
    return { ...face, estimate: { ...estimate, surface: surface.withControls(turned(surface.controls, back)) } };
  });
  const { rejected, net, rms, bound95, maxSigma, misfit } = model.figures();
  const lost = whole.leftOut.reduce((sum, { share }) => sum + share, 0);
  const report: FitReport = {
    ...{ stopReason: 'fitted', method: 'static', touches: 0, points: voxels.points, rejected, dropped: 0, net, rms },
    maxDistance: Math.max(...model.partFaces.map(({ record }) => record.farthest)),
    ...{ bound95, maxSigma, sigma, misfit },
    warnings:
      lost > MOSTLY_LOST
        ? [
            `Seen along ${up}, ${Math.round(100 * lost)}% of the part is on no face. If it was scanned along another axis, name that with --up.`,
          ]
        : [],
  };
  const [kept, strays] = Object.values(model.thinnedScan()).map((specks: number[]) => [
    ...turned(Float64Array.from(specks), back, 4),
  ]);
  return {
    ...{ estimate: faces[0].estimate, outline: faces[0].outline, faces, report },
    // What is left out is drawn in x and y, which only a view along z has.
    leftOut: up === 'z' ? whole.leftOut : whole.leftOut.map((one) => ({ ...one, outline: [] })),
    trace: {
      settings: { faces: true, up, sigma: options.sigma },
      specks: { kept, rejected: strays },
      marks: [],
      history: [],
    },
  };
}

/** Records that start with x, y and z, with the axis `first` in the place of x. */
const turned = (records: Float64Array, first: number, length = 3): Float64Array =>
  first === 0
    ? records
    : records.map((value, at) =>
        at % length < 3 ? records[at - (at % length) + (((at % length) + first) % 3)] : value,
      );
