import type { Measurements } from '../../evidence/measurements.js';
import { Field } from '../../filter/field.js';
import { HIDDEN_SLOPE } from '../../filter/tuning.js';

/**
 * Adds to some variances that of a feature which a hole in a scan could hide. The prior takes a hole to be as smooth as
 * what lies around it, and a shadow is often there for the very reason that it is not. Nothing is added once the gap rule is met.
 */
export function withHidden(variances: Field, { scans, coverage }: Measurements, maxGap = Infinity): Field {
  if (maxGap === Infinity || !scans.some(({ centroids }) => centroids.length > 0)) return variances;
  if (coverage.widestGap().diameter <= maxGap) return variances;
  const clearances = coverage.clearances();
  return Field.of(variances.aspect, (u, v) => {
    const clearance = clearances[coverage.node(u, v)];
    return variances.at(u, v) + (clearance > maxGap / 4 ? (HIDDEN_SLOPE * clearance) ** 2 : 0);
  });
}
