import { Centroids } from '../../evidence/centroids.js';
import { VOXEL } from '../../evidence/voxel-summary.js';
import type { ByteSource } from '../byte-source.js';
import type { CloudNotes } from '../cloud-reader.js';

/**
 * A run's checkpoint as a cloud: one point for each stack of voxels in a column. Noise that straddles two layers
 * would otherwise give one point too high and one too low.
 */
export async function* readScanCentroids(source: ByteSource, notes: CloudNotes): AsyncGenerator<Float64Array> {
  const { units, region, scans } = (await import('../results/scan-checkpoint.js')).takeCheckpoint(source);
  notes.units = units;
  for (const { voxels } of scans) {
    const { counts, points } = Centroids.of(voxels, region);
    const [column, layer] = [0, 1].map((slot) => (k: number) => voxels.records[VOXEL * k + slot]);
    const stacks: number[][] = [];
    [...counts.keys()]
      .sort((a, b) => column(a) - column(b) || layer(a) - layer(b))
      .forEach((k, n, order) => {
        if (n > 0 && column(order[n - 1]) === column(k) && layer(order[n - 1]) === layer(k) - 1)
          stacks[stacks.length - 1].push(k);
        else stacks.push([k]);
      });
    const total = (stack: number[], of: (k: number) => number): number =>
      stack.reduce((sum, k) => sum + counts[k] * of(k), 0);
    yield Float64Array.from(
      stacks.flatMap((stack) =>
        [0, 1, 2].map((axis) => total(stack, (k) => points[3 * k + axis]) / total(stack, () => 1)),
      ),
    );
  }
}
