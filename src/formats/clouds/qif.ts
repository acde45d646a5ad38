import type { ByteSource } from '../byte-source.js';
import { addWarning, Batcher, type CloudNotes } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { textNumber } from '../tables/table-numbers.js';
import { wholeText } from '../text.js';
import { factorTo, unitNamed, unitOfMetres, type StatedUnit } from '../units.js';
import { childAt, findAll, xmlRoot, type XmlElement } from '../xml.js';

/** The document is held whole. */
const MAX_MEGABYTES = 128;

/** A LinearUnit, by its factor to the metre or else by its name. */
function unitOf(source: ByteSource, unit: XmlElement): StatedUnit {
  const [name = '', factor] = [['UnitName'], ['UnitConversion', 'Factor']].map((path) => childAt(unit, ...path)?.text);
  const known = Number(factor) > 0 ? unitOfMetres(Number(factor)) : unitNamed(name);
  if (!known) throw source.error(`its unit ${excerpt(name)} is not known, and has no factor.`);
  return known;
}

/** The coordinates in an element's text, or in the base64 of its little-endian doubles. */
function coordinatesIn(source: ByteSource, element: XmlElement, what: string): Float64Array {
  let values: Float64Array;
  if (element.name.includes('Binary')) {
    const bytes = Buffer.from(element.text, 'base64');
    if (bytes.length % 24 !== 0 || (element.attributes.sizeElement || '24') !== '24')
      throw source.error(`the binary points of ${what} are not triples of doubles.`);
    values = new Float64Array(new Uint8Array(bytes).buffer);
  } else {
    values = Float64Array.from(element.text.match(/\S+/g) ?? [], (word) => {
      const value = textNumber(word);
      if (value === undefined) throw source.error(`${what} has ${excerpt(word)} in place of a coordinate.`);
      return value;
    });
  }
  if (values.length % 3 !== 0)
    throw source.error(`${what} has ${values.length} coordinates, which are not whole points.`);
  return values;
}

function pointSet(source: ByteSource, set: XmlElement, notes: CloudNotes): Float64Array {
  const what = `the point set ${excerpt(set.attributes.id || '')}`;
  const points = childAt(set, 'Points') ?? childAt(set, 'BinaryPoints') ?? childAt(set, 'PointsBinary');
  const values = points ? coordinatesIn(source, points, what) : new Float64Array(0);
  const count = Number(set.attributes.count || values.length / 3);
  if (count !== values.length / 3) throw source.error(`${what} claims ${count} points, and has ${values.length / 3}.`);
  if (/^\s*(false|0)\s*$/.test(childAt(set, 'Compensated')?.text ?? '')) {
    const radius = Number(childAt(set, 'ProbeRadius')?.text);
    const ball = radius > 0 ? `a ball of radius ${Number(radius.toPrecision(4))}` : "the probe's ball";
    addWarning(
      notes,
      `it has points that are not compensated. They are centres of ${ball}, and lie that far off the part.`,
    );
  }
  if (childAt(set, 'TransformId')) addWarning(notes, 'a point set names a transform, which was not applied.');
  return values;
}

/** The results of QIF 2 and 3: measured point sets, and measured point features. Nominals, normals and fitted centres are no points. */
export function* readQif(source: ByteSource, notes: CloudNotes): Generator<Float64Array> {
  const root = xmlRoot(source, wholeText(source, MAX_MEGABYTES));
  const primary = childAt(root, 'FileUnits', 'PrimaryUnits', 'LinearUnit');
  const fileUnit: StatedUnit = primary ? unitOf(source, primary) : ['m', 1];
  const otherUnits = findAll(childAt(root, 'FileUnits'), /^LinearUnit$/);
  const inFileUnits = (values: Float64Array, element: XmlElement): Float64Array => {
    const named = element.attributes.linearUnit as string | undefined;
    const own =
      childAt(element, 'Units', 'LinearUnit') ??
      otherUnits.find((unit) => named && childAt(unit, 'UnitName')?.text === named);
    const factor = factorTo(fileUnit[0], own ? unitOf(source, own) : (unitNamed(named) ?? fileUnit));
    return values.map((value) => factor * value);
  };

  const sets = findAll(root, /^MeasuredPointSet$/);
  const lists = sets.map((set) => inFileUnits(pointSet(source, set, notes), set));
  // A feature that refers to its points, or repeats a set of one, is not counted twice.
  const known = new Set(lists.filter(({ length }) => length === 3).map(String));
  for (const feature of findAll(root, /Feature(Measurement|Actual)$/)) {
    const isPoint = /(^|:)(Edge)?PointFeature/.test(feature.name) && findAll(feature, /PointSetId$/).length === 0;
    const location = isPoint ? childAt(feature, 'Location') : undefined;
    const places = location
      ? [location]
      : findAll(feature, /^MeasurePoint$/).flatMap((point) => childAt(point, 'Point') ?? []);
    for (const place of places) {
      const point = inFileUnits(
        coordinatesIn(source, place, `the feature ${excerpt(feature.attributes.id || '')}`),
        place,
      );
      if (!known.has(String(point))) lists.push(point);
    }
  }
  if (lists.length === 0)
    throw source.error('this QIF file has no measured points. Export the results with their point sets.');
  if (new Set(sets.map((set) => childAt(set, 'CoordinateSystemId')?.text.trim())).size > 1)
    throw source.error('its point sets are in different coordinate systems. Export them in one.');
  const results = findAll(root, /^MeasurementResults$/).length;
  if (results > 1) addWarning(notes, `it holds the results of ${results} inspections, which were read as one cloud.`);

  notes.units = fileUnit[0];
  const kinds = { 'point sets': sets.length, points: lists.length - sets.length };
  const read = Object.entries(kinds).flatMap(([kind, count]) => (count > 0 ? kind : []));
  notes.format = `QIF results, the measured ${read.join(' and ')}`;
  const batcher = new Batcher(notes, 'point');
  let number = 0;
  for (const list of lists)
    for (let at = 0; at < list.length; at += 3)
      if (batcher.add(list[at], list[at + 1], list[at + 2], ++number)) yield batcher.flush();
  yield batcher.flush();
}
