import type { MachineSettings } from '../virtual-machine.js';

export interface Property {
  value: number;
  readonly min: number;
  readonly max: number;
}

/** The properties that each dialect of server knows, as a tool change leaves them. */
export function toolProperties({ tipRadius, acceleration }: MachineSettings, dialect = 'spec'): Map<string, Property> {
  const [old, nist] = [dialect === 'old', dialect === 'nist'];
  const rows: [string, number, number, number][] = [
    ['Tool.PtMeasPar.Speed', 3, 0.1, nist ? 500 : 20],
    ['Tool.PtMeasPar.Accel', acceleration, acceleration, acceleration],
    ['Tool.PtMeasPar.Approach', nist ? 10 : 2, nist ? 1 : old ? 0.5 : 0, 50],
    ['Tool.PtMeasPar.Search', nist ? 10 : 5, nist ? 1 : 0, old ? 8 : 500],
    ['Tool.PtMeasPar.Retract', nist ? 10 : 2, nist ? 1 : -1, 50],
    ['Tool.GoToPar.Speed', nist ? 20 : 100, 1, 300],
  ];
  if (!nist) rows.push(['Tool.AvrRadius', tipRadius, tipRadius, tipRadius]);
  if (!nist && !old) rows.push(['Part.Approach', 0, 0, 50]);
  return new Map(rows.map(([name, value, min, max]) => [name, { value, min, max }]));
}
