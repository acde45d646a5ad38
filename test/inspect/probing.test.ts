import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { meshPart } from '../../sim/mesh-part.js';
import { Random } from '../../sim/random.js';
import { minimax } from '../../src/inspect/minimax.js';
import { Motions } from '../../src/inspect/motions.js';
import { applyPose, poseOf } from '../../src/inspect/pose.js';
import { chebyshevFit } from '../../src/inspect/probing/chebyshev-fit.js';
import { DeviationField } from '../../src/inspect/probing/deviation-field.js';
import { Covariance } from '../../src/inspect/probing/form.js';
import { hills, nominalOf, sheet } from '../support/nominals.js';
import { faultyPart, probeConfig, probeInspection, sheetShape, trueProfile } from '../support/probed-parts.js';

test.each([1, 2, 3, 4, 5, 6])('the exact minimax fit agrees with the soft one, and proves itself (seed %i)', (seed) => {
  const random = new Random(seed);
  const [count, size] = [20 * seed, seed];
  const rows = new Float64Array(count * size).map(() => random.gaussian(1));
  const values = new Float64Array(count).map(() => random.gaussian(1));
  const margins = values.map(() => random.uniform(0, 0.2));
  const { value, supports } = chebyshevFit({ values, rows, margins }, 1e-4);
  expect(value).toBeCloseTo(minimax({ deviations: values, rows }, margins, 1e3).value, 2);
  const sum = (term) => supports.reduce((total, { index, weight }) => total + term(index, weight), 0);
  expect(sum((k, weight) => weight * values[k] + Math.abs(weight) * margins[k])).toBeCloseTo(value, 6);
  for (let j = 0; j < size; j++) expect(sum((k, weight) => weight * rows[size * k + j])).toBeCloseTo(0, 6);
});

test('the deviation field equals the textbook formula', () => {
  const [random, samples] = [new Random(3), nominalOf(hills(20)).samples(12)];
  const features = [{ centre: samples[5].point, size: 0.1, width: 9 }];
  const form = {
    pose: 1,
    broad: 0.03,
    length: 40,
    ripple: 0.004,
    rippleLength: 8,
    face: 0.01,
    features,
    nugget: 0.001,
  };
  const motions = new Motions(samples);
  const field = new DeviationField(form, motions, samples);
  const sites = samples.slice(0, 23);
  for (const site of sites) field.add({ site, deviation: random.gaussian(0.02), sigma: 0.003 });
  const covariance = new Covariance(form, motions);
  const packed = covariance.pack(samples);
  const between = (i) => sites.map((_, j) => covariance.between(packed, i, packed, j));
  const precision = inverse(
    new Matrix(sites.map((_, i) => between(i))).add(Matrix.eye(23).mul(0.003 ** 2 + 0.001 ** 2)),
  );
  const deviations = Matrix.columnVector(field.observations.map(({ deviation }) => deviation));
  samples.forEach((_, k) => {
    const weights = Matrix.rowVector(between(k)).mmul(precision);
    expect(field.means[k]).toBeCloseTo(weights.dot(deviations), 7);
    const variance = covariance.between(packed, k, packed, k) - weights.dot(Matrix.rowVector(between(k)));
    expect(field.variances[k]).toBeCloseTo(variance, 7);
  });
});

describe('a probe that holds a part against its nominal', () => {
  const shape = sheetShape('franke', 150);
  const sound = faultyPart(shape, 'sound', 901);

  test('passes a sound part, finds its pose, and is not fooled by chips', () => {
    const spoil = (touch) => ({ 5: 1.2, 30: 0.15 })[touch] ?? 0;
    const { result, touches, run } = probeInspection(shape, sound, 1, { spoil });
    expect(result).toMatchObject({ verdict: 'pass', alignment: 'least-squares', held: [], isOpenAbove: undefined });
    expect(run.model.touches.filter(({ state }) => state === 'chip').length).toBeGreaterThan(0);
    expect(touches).toBeLessThan(100);
    expect(result.bounds[0]).toBeLessThan(sound.profile);
    expect(result.bounds[1]).toBeGreaterThan(sound.profile);
    const [found, placed] = [result.pose, sound].map((pose) => applyPose(poseOf(pose), [50, 50, 8]));
    expect(Math.hypot(...found.map((at, axis) => at - placed[axis]))).toBeLessThan(0.1);
  });

  test('fails a dent only after touching it twice, and says where it is', () => {
    const formError = (x, y) => -0.2 * Math.exp(-((x - 62) ** 2 + (y - 35) ** 2) / 140);
    const { result, run } = probeInspection(shape, { ...sound, formError }, 2);
    expect(result).toMatchObject({ verdict: 'fail', alignment: 'minimax', isOpenAbove: true });
    expect(result.bounds[0]).toBeLessThan(trueProfile(shape, formError));
    expect(run.model.kept.some(({ count, observation }) => count > 1 && observation.deviation < -0.05)).toBe(true);
    expect(Math.hypot(result.worst[0].point[0] - 62, result.worst[0].point[1] - 35)).toBeLessThan(8);
  });

  test('does not fail a part that only least squares puts outside', () => {
    const formError = (x, y) => -0.075 * Math.exp(-((x - 40) ** 2 + (y - 60) ** 2) / 200);
    expect(probeInspection(shape, { ...sound, formError }, 3).result).toMatchObject({
      verdict: 'pass',
      alignment: 'minimax',
    });
  });

  test('counts an error of position when nothing is fitted', () => {
    const { result } = probeInspection(shape, { translation: [0, 0, 0.1] }, 4, {
      config: probeConfig({ align: 'none' }),
    });
    expect(result).toMatchObject({ verdict: 'fail', alignment: 'none', pose: { translation: [0, 0, 0] } });
    expect(result.max).toBeCloseTo(0.1, 1);
  });

  test('gives no verdict on a budget that leaves gaps, or with a systematic error as large as the zone', () => {
    const short = probeInspection(shape, sound, 5, { config: probeConfig({ stop: { profile: 0.1, maxTouches: 25 } }) });
    expect(short).toMatchObject({ reason: 'max-touches', result: { verdict: 'undecided' } });
    const vague = probeInspection(shape, sound, 5, { config: probeConfig({ probe: { systematic: 0.04 } }) });
    expect(vague).toMatchObject({ reason: 'out-of-reach', result: { verdict: 'undecided' } });
  });

  test('neither passes nor fails another part', () => {
    const other = { ...shape, part: sheetShape('wave', 2).part };
    expect(probeInspection(other, {}, 6).result).toMatchObject({
      verdict: 'undecided',
      reason: expect.stringMatching(/placement/),
    });
  });

  test('names the motions that a plane leaves open', () => {
    const flat = sheetShape('plane', 2);
    const { result } = probeInspection(flat, faultyPart(flat, 'sound', 902), 7);
    expect(result.verdict).toBe('pass');
    expect(result.held).toHaveLength(3);
  });

  test('names the motions that only faces too narrow to touch could fix', () => {
    const bevel = (at) => Math.max(0, Math.abs(at - 50) - 49);
    const places = [0, 1, 99, 100];
    const mesh = sheet((u, v) => {
      const [x, y] = [u, v].map((share) => places[Math.round(3 * share)]);
      return [x, y, -0.8 * Math.max(bevel(x), bevel(y))];
    }, 3);
    const shape = { part: meshPart(mesh.points, mesh.triangles), nominal: nominalOf(mesh) };
    const config = probeConfig({ stop: { profile: 0.1, maxTouches: 14 } });
    const { run, result } = probeInspection(shape, { translation: [0.5, -0.5, 0] }, 7, { config });
    expect(run.model.setup.reach.motions.held).toEqual([]);
    expect(result.held).toEqual(['sliding along x', 'sliding along y', 'turning about z']);
  });
});
