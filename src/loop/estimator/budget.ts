import { scannersOf, type Config } from '../../config/config.js';
import { brief } from '../../formats/message-numbers.js';
import type { Model } from '../../model/model.js';
import type { BoundPart, ErrorBudget, RunReport } from '../report.js';

type Figures = Pick<RunReport, 'maxSigma' | 'largestGap' | 'drift'>;

/** What the bound is made of on the part's worst face, what it leaves out, and what it takes on trust. */
export const budgetOf = (config: Config, model: Model, figures: Figures): ErrorBudget =>
  budgetOver(
    config,
    model.partFaces.map((face) => ({ ...face.bound, ...face.record.figures(), scan: face.scanErrors })),
    figures,
  );

/** The same for a run that has only touches, and no faces of its own. */
export const probeBudget = (config: Config, figures: Figures & Pick<RunReport, 'bound95' | 'misfit'>): ErrorBudget =>
  budgetOver(config, [{ ...figures, wander: 0 }], figures);

interface FaceErrors {
  readonly bound95: number;
  readonly misfit: number;
  readonly wander: number;
  readonly scan?: Model['mainFace']['scanErrors'];
}

function budgetOver(config: Config, faces: readonly FaceErrors[], figures: Figures): ErrorBudget {
  const { probe, units } = config;
  const { maxSigma, largestGap, drift } = figures;
  const { misfit, wander, scan } = faces.reduce((worst, one) => (one.bound95 > worst.bound95 ? one : worst));
  const basisOf = (block?: { systematic?: number }): BoundPart['basis'] =>
    block?.systematic === undefined ? 'assumed' : 'stated';
  const scanners = scannersOf(config);

  const others: BoundPart[] = [
    { source: 'misfit', sigma: misfit, basis: 'measured' },
    { source: 'wander', sigma: wander, basis: 'measured' },
    ...(scan
      ? ([
          {
            source: 'scanner',
            sigma: scan.systematic,
            basis: scan.isShown ? 'measured' : basisOf(scanners[scan.scanner]),
          },
        ] as const)
      : ([
          { source: 'drift', sigma: drift?.sigma ?? 0, basis: 'measured' },
          { source: 'probe', sigma: probe?.systematic ?? 0, basis: basisOf(probe) },
        ] as const)),
  ];
  const rest = Math.sqrt(others.reduce((left, { sigma }) => Math.max(0, left - sigma ** 2), maxSigma ** 2));

  const isTouched = faces.some((face) => !face.scan);
  const trusted = faces.find(
    (face) => face.scan && !face.scan.isShown && basisOf(scanners[face.scan.scanner]) === 'assumed',
  );
  const assumed = [
    trusted?.scan &&
      `${brief(trusted.scan.systematic)} ${units} for the scanner, since scanner.systematic is not stated`,
    isTouched && basisOf(probe) === 'assumed' && '0 for the probe, since probe.systematic is not stated',
  ].filter(Boolean);
  const leftOut = [
    `A feature narrower than the largest gap, ${brief(largestGap)} ${units}.`,
    isTouched && "Errors of the machine's axes, its work zero and the tip radius, beyond probe.systematic.",
    isTouched && !probe?.radiusTerms && probe?.tipRadius !== 0 && 'Lobing, until surfloop qualify has measured it.',
    isTouched && !drift && 'Drift, since the run did not return to a reference point.',
    isTouched &&
      drift?.unseen !== undefined &&
      `A drift of up to ${brief(drift.unseen)} ${units}, which would not have shown.`,
    isTouched && drift && 'Any drift or slip that does not change the height of the reference point.',
    faces.some((face) => face.scan) && "A scanner's offset, tilt, scale and slow wander, beyond scanner.systematic.",
  ];
  return {
    parts: [
      { source: 'sampling', sigma: rest, basis: 'measured' },
      ...others.filter(({ sigma, basis }) => sigma > 0 || basis !== 'measured'),
    ],
    leftOut: leftOut.filter((sentence) => typeof sentence === 'string'),
    assumption:
      assumed.length > 0 ? `The bound rests on an assumed systematic error: ${assumed.join(', and ')}.` : undefined,
  };
}
