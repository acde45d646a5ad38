import { randomUUID } from 'node:crypto';
import type { DeviationMap, Inspected, Verdict } from '../../inspect/verdict.js';
import { MILLIMETRES, type Units } from '../units.js';

const STATUS: Record<Verdict, readonly [characteristic: string, inspection: string]> = {
  pass: ['PASS', 'PASS'],
  fail: ['FAIL', 'FAIL'],
  undecided: ['INDETERMINATE', 'UNKNOWN'],
};
const UNIT_NAMES: Record<Units, string> = { mm: 'mm', in: 'inch', m: 'meter', cm: 'cm', um: 'micrometer', ft: 'foot' };
/** A larger cloud stays in its own file. */
const MAX_POINTS = 10_000;

/** `xs:decimal` has no exponent. */
const decimal = (value: number): string =>
  value.toLocaleString('en-US', { useGrouping: false, maximumFractionDigits: 12 });

/** XML has no way to write most control characters, or half of a surrogate pair. */
const text = (words: string): string =>
  words.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ').replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function pointSet({ points, deviations }: DeviationMap['measured']): string {
  const used = deviations.length > MAX_POINTS ? [] : [...deviations.keys()].filter((k) => !Number.isNaN(deviations[k]));
  if (used.length === 0) return '';
  return `
        <MeasuredPointSets n="1">
          <MeasuredPointSet id="7" count="${used.length}">
            <Points>${used.map((k) => Array.from(points.subarray(3 * k, 3 * k + 3), decimal).join(' ')).join('\n')}</Points>
            <Compensated>true</Compensated>
            <Deviations>${used.map((k) => decimal(deviations[k])).join('\n')}</Deviations>
          </MeasuredPointSet>
        </MeasuredPointSets>`;
}

/** A QIF 3.0 results document with one surface profile. Undefined with no tolerance, which QIF cannot do without. */
export function qifResults(name: string, { nominal, result, map }: Inspected, units: Units): string | undefined {
  const { tolerance, verdict, coverage } = result;
  if (tolerance === undefined) return undefined;
  const points = pointSet(map.measured);
  const faces = nominal.mesh.chosen ? `, faces ${nominal.mesh.chosen.join(' ')}` : '';
  const description = [
    result.reason,
    result.rule,
    `The guard band is ${decimal(result.uncertainty)} ${units}.`,
    `${Math.round(100 * coverage.share)}% of the area was measured.`,
    points && result.leastSquares && "The points' deviations are under least squares.",
  ];
  const value = Number.isFinite(result.profile + result.standardUncertainty + result.min + result.max)
    ? `
              <Value combinedUncertainty="${decimal(result.standardUncertainty)}">${decimal(result.profile)}</Value>
              <WorstPositiveDeviation>${decimal(result.max)}</WorstPositiveDeviation>
              <WorstNegativeDeviation>${decimal(result.min)}</WorstNegativeDeviation>`
    : '';
  return `<?xml version="1.0" encoding="UTF-8"?>
<QIFDocument xmlns="http://qifstandards.org/xsd/qif3" versionQIF="3.0.0" idMax="${points ? 7 : 6}">
  <QPId>${randomUUID()}</QPId>
  <StandardsDefinitions n="1">
    <Standard id="1">
      <Organization><StandardsOrganizationEnum>ISO</StandardsOrganizationEnum></Organization>
      <Designator>1101</Designator>
    </Standard>
  </StandardsDefinitions>
  <FileUnits>
    <PrimaryUnits>
      <LinearUnit>
        <SIUnitName>meter</SIUnitName>
        <UnitName>${UNIT_NAMES[units]}</UnitName>
        <UnitConversion><Factor>${decimal(MILLIMETRES[units] / 1000)}</Factor></UnitConversion>
      </LinearUnit>
    </PrimaryUnits>
  </FileUnits>
  <Characteristics>
    <FormalStandardId>1</FormalStandardId>
    <CharacteristicDefinitions n="1">
      <SurfaceProfileCharacteristicDefinition id="2">
        <ToleranceValue>${decimal(tolerance)}</ToleranceValue>
      </SurfaceProfileCharacteristicDefinition>
    </CharacteristicDefinitions>
    <CharacteristicNominals n="1">
      <SurfaceProfileCharacteristicNominal id="3">
        <CharacteristicDefinitionId>2</CharacteristicDefinitionId>
      </SurfaceProfileCharacteristicNominal>
    </CharacteristicNominals>
    <CharacteristicItems n="1">
      <SurfaceProfileCharacteristicItem id="4">
        <Name>${text(name + faces)}</Name>
        <CharacteristicNominalId>3</CharacteristicNominalId>
      </SurfaceProfileCharacteristicItem>
    </CharacteristicItems>
  </Characteristics>
  <Results>
    <MeasurementResultsSet n="1">
      <MeasurementResults id="5">${points}
        <MeasuredCharacteristics>
          <CharacteristicMeasurements n="1">
            <SurfaceProfileCharacteristicMeasurement id="6">
              <Description>${text(description.filter(Boolean).join(' '))}</Description>
              <Status><CharacteristicStatusEnum>${STATUS[verdict][0]}</CharacteristicStatusEnum></Status>
              <CharacteristicItemId>4</CharacteristicItemId>${value}
            </SurfaceProfileCharacteristicMeasurement>
          </CharacteristicMeasurements>
        </MeasuredCharacteristics>
        <InspectionStatus><InspectionStatusEnum>${STATUS[verdict][1]}</InspectionStatusEnum></InspectionStatus>
      </MeasurementResults>
    </MeasurementResultsSet>
  </Results>
</QIFDocument>
`;
}
