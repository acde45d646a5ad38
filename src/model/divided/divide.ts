import type { Scan } from '../../evidence/scan-evidence.js';
import type { BallTouch } from '../../evidence/touch-evidence.js';
import { valueAt, type Region } from '../../filter/region.js';
import { SCANNER_BIAS } from '../../filter/tuning.js';
import { insideTest, loopsOf } from '../../spline/trim/outline.js';
import type { Division } from '../division.js';
import type { FaceSettings } from '../face-settings.js';
import { PieceFace } from './piece-face.js';
import type { TopView } from './top-view.js';
import { isSameTarget, type TouchLedger } from './touch-ledger.js';

interface Stock {
  readonly region: Region;
  readonly settings: FaceSettings;
  readonly scans: readonly Scan[];
  readonly ledger: TouchLedger;
  /** The faces of the division before. */
  readonly before: readonly PieceFace[];
  readonly mayReuse: boolean;
}

/** One for each piece, in their order. */
export function facesFor({ pieces }: Division, stock: Stock): PieceFace[] {
  const { region, settings, ledger, mayReuse } = stock;
  const unused = new Set(stock.before);
  return pieces.map((piece) => {
    const keeper = ledger.keeperOf(piece.touches);
    const forerunner = [...unused].find(({ face }) => face === keeper);
    if (forerunner) unused.delete(forerunner);
    const touches = ledger.handOver(piece.touches, forerunner?.face);
    const inside = insideTest(loopsOf(piece.outline));
    const misses = ledger.misses.filter(({ centre }) => inside(centre[0], centre[1]));
    const hasSameMisses =
      misses.length === forerunner?.face.misses.length && misses.every((one) => forerunner.face.misses.includes(one));
    const reused = mayReuse && hasSameMisses ? forerunner.reusedFor(piece, touches) : undefined;
    if (reused) return reused;
    const scans = stock.scans.map(({ centroids, errors }, scanner) => ({
      centroids: centroids.subset(marked(piece.centroids.at(scanner))),
      errors,
    }));
    return PieceFace.of(piece, { scans, touches, misses }, region, settings);
  });
}

function marked(flags: Uint8Array = new Uint8Array()): number[] {
  const chosen: number[] = [];
  for (let k = 0; k < flags.length; k++) if (flags[k] === 1) chosen.push(k);
  return chosen;
}

/**
 * The face that a touch lies on. A repeat goes where its twin went. Any other goes to the face whose outline holds its
 * contact or its target, and if several do, to the one whose surface it is nearest to.
 */
export function pieceFor(ball: BallTouch, { pieces, region }: TopView): PieceFace | undefined {
  const { target, centre, tipRadius } = ball;
  const twinned = pieces.find(({ face }) => face.touches.some((touch) => isSameTarget(touch.ball.target, target)));
  if (twinned) return twinned;
  const seats = pieces.flatMap((piece) => {
    const { border } = piece;
    const isAimedAt = target && border.holds(valueAt(region.x, target.u), valueAt(region.y, target.v));
    if (!isAimedAt && !border.nearest(centre[0], centre[1], tipRadius)) return [];
    const { contact, above } = piece.seat(ball);
    return isAimedAt || border.holds(contact[0], contact[1]) ? { piece, off: Math.abs(above) } : [];
  });
  return seats.sort((a, b) => a.off - b.off).at(0)?.piece;
}

/** A scanner that touches show to be off on one face is as far off on a face that no touch has checked. */
export function shareBias(pieces: readonly PieceFace[]): void {
  const shown = pieces.flatMap((piece) => {
    const { chart, record, touches } = piece.face;
    const count = touches.filter(({ inModel }) => inModel).length;
    return record.biases(chart).map(({ offset, tilt }) => ({
      offset,
      tilt: count >= SCANNER_BIAS.touchesForTilt ? tilt : [0, 0],
      centre: chart.point(0.5, 0.5),
      count,
    }));
  });
  for (const { face, border } of pieces) {
    const sizes = shown
      .filter(({ count }) => count > 0)
      .flatMap(({ offset, tilt, centre }) =>
        border.x.flatMap((x) =>
          border.y.map((y) => Math.abs(offset + tilt[0] * (x - centre[0]) + tilt[1] * (y - centre[1]))),
        ),
      );
    face.suspectBias(Math.max(0, ...sizes));
  }
}
