import { cpSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { VOXEL } from '../../src/evidence/voxel-summary.js';
import { readCheckpoint } from '../../src/formats/results/scan-checkpoint.js';
import { readTrace } from '../../src/formats/results/read-trace.js';
import { loadConfig, readCurve, readSurface, run } from '../../src/index.js';
import { parseRecord, settingsInHeader } from '../../src/loop/store/journal-records.js';
import { SavedStage } from '../../src/view/live/saved-stage.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';

describe.each(readdirSync('test/promises/saved'))('what was saved in format %s', (version) => {
  const copied = () => {
    const folder = scratch();
    // A format that has not changed is kept only in the folder of its own version.
    for (let each = 1; each <= Number(version); each++)
      cpSync(`test/promises/saved/${each}`, folder.path(), { recursive: true });
    return folder;
  };
  const resumed = (folder) =>
    run(
      { ...loadConfig(folder.path('config.yaml')), stop: { maxTouches: 32 } },
      { journal: folder.path('journal.jsonl'), checkpoint: folder.path('scan.voxels'), resume: true },
    );

  test('opens with every number that it holds', () => {
    const folder = copied();
    for (const name of ['surface.json', 'rational.json']) {
      const [{ surface, ...rest }, { knotsU, knotsV, controlPoints, weights, units, outline, sigma }] = [
        readSurface(folder.path(name)),
        folder.json(name),
      ];
      expect([surface.knotsU, surface.knotsV, surface.controlPoints, rest]).toEqual([
        knotsU,
        knotsV,
        controlPoints,
        { units, outline, sigma },
      ]);
      expect([...(surface.weights ?? [])]).toEqual(weights?.flat() ?? []);
    }
    const [{ curve }, { knots, controlPoints }] = [readCurve(folder.path('curve.json')), folder.json('curve.json')];
    expect([curve.basis.knots, curve.controlPoints]).toEqual([knots, controlPoints]);
    expect(folder.json('trace.json')).toMatchObject(readTrace(folder.path('trace.json')));
    const { voxels, ...origin } = readCheckpoint(folder.path('scan.voxels')).scans[0];
    expect(voxels.points).toBe(folder.json('report.json').points);
    expect({ ...origin, ...voxels, voxels: voxels.records.length / VOXEL }).toMatchObject(
      JSON.parse(folder.text('scan.voxels').split('\n')[0]).scans[0],
    );
    const [header, ...records] = folder.text('journal.jsonl').trim().split('\n');
    expect(settingsInHeader(header)).toEqual(JSON.parse(header).originalSettings);
    expect(records.map(parseRecord)).toEqual(records.map((line) => JSON.parse(line)));
    expect(new SavedStage(folder.path()).scene().status.replay).toEqual([30, 30]);
  });

  test('can be resumed, with no touch or point lost', async () => {
    const folder = copied();
    const before = readingsIn(folder.path('journal.jsonl'));
    const { report, estimate } = await resumed(folder);
    expect([report.touches, report.points]).toEqual([32, folder.json('report.json').points]);
    expect(readingsIn(folder.path('journal.jsonl')).slice(0, 30)).toEqual(before);
    expect(estimate.surface.point(0.3, 0.3)[2]).toBeCloseTo(
      readSurface(folder.path('surface.json')).surface.point(0.3, 0.3)[2],
      1,
    );
  });

  test.each([
    ['surface.json', (folder) => readSurface(folder.path('surface.json'))],
    ['curve.json', (folder) => readCurve(folder.path('curve.json'))],
    ['trace.json', (folder) => new SavedStage(folder.path())],
    ['journal.jsonl', resumed],
    ['scan.voxels', resumed],
  ])('%s from a newer release is refused, and left as it is', async (name, open) => {
    const folder = copied();
    const newer = folder.text(name).replace(/"version": ?\d+/, '"version":999');
    folder.write(name, newer);
    await expect(async () => open(folder)).rejects.toThrow(/version 999, from a newer surfloop/);
    expect(folder.text(name)).toBe(newer);
  });
});

test('an obstacle in a journal of version 2 still stops a resume whose config has no box around it', async () => {
  const folder = scratch();
  cpSync('test/promises/saved/2', folder.path(), { recursive: true });
  const config = loadConfig(folder.path('config.yaml'));
  const { error } = await run(
    { ...config, probe: { ...config.probe, keepOut: [] }, stop: { maxTouches: 32 } },
    { journal: folder.path('journal.jsonl'), checkpoint: folder.path('scan.voxels'), resume: true },
  );
  expect(error?.message).toMatch(/met something at .* would meet it again/);
});
