import { expect } from 'vitest';

const TOKEN =
  /\s*(#\d+|'(?:[ -&(-[\]-~]|''|\\\\|\\X2\\(?:[0-9A-F]{4})+\\X0\\|\\X4\\(?:[0-9A-F]{8})+\\X0\\)*'|[-+]?\d+(?:\.\d*(?:E[-+]?\d+)?)?|\.[A-Z][A-Z0-9_]*\.|[A-Z][A-Z0-9_-]*|[(),;=$*])/y;
const isReal = (token) => /^[-+]?\d+\./.test(token);
/** How many attributes each has, and which of them hold only reals. */
const SHAPES = {
  CARTESIAN_POINT: [2, 1],
  B_SPLINE_CURVE_WITH_KNOTS: [9, 7],
  B_SPLINE_SURFACE_WITH_KNOTS: [13, 10, 11],
  ADVANCED_FACE: [4],
  EDGE_CURVE: [5],
  SURFACE_CURVE: [4],
  ORIENTED_EDGE: [5],
  PCURVE: [3],
};

/** Parses a file by the grammar of ISO 10303-21, and fails on anything that a strict reader would. */
export function expectStrictStep(text) {
  const tokens = [];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.trimEnd().length;) {
    const at = TOKEN.lastIndex;
    const match = TOKEN.exec(text);
    if (!match) expect.fail(`No token at ${text.slice(at, at + 40)}`);
    tokens.push(match[1]);
  }
  let at = 0;
  const take = (...wanted) =>
    wanted.forEach(
      (token) => tokens[at++] === token || expect.fail(`${token} is missing before ${tokens.slice(at - 1, at + 5)}`),
    );
  const list = () => {
    const items = [];
    for (take('('); tokens[at] !== ')'; tokens[at] === ')' || take(',')) {
      if (/^[,;=]/.test(tokens[at])) expect.fail(`A value is missing at ${tokens.slice(at - 5, at + 5)}`);
      items.push(tokens[at] === '(' ? list() : /^[A-Z]/.test(tokens[at]) ? record().values : tokens[at++]);
    }
    at++;
    return items;
  };
  const record = () => ({ name: tokens[at++], values: list() });

  take('ISO-10303-21', ';', 'HEADER', ';');
  for (const name of ['FILE_DESCRIPTION', 'FILE_NAME', 'FILE_SCHEMA'])
    expect([record().name, tokens[at++]]).toEqual([name, ';']);
  take('ENDSEC', ';', 'DATA', ';');
  const defined = new Set();
  while (tokens[at] !== 'ENDSEC') {
    expect(defined.has(tokens[at])).toBe(false);
    defined.add(tokens[at++]);
    take('=');
    const parts = [];
    if (tokens[at] === '(') for (at++; tokens[at] !== ')' || !at++;) parts.push(record());
    else parts.push(record());
    take(';');
    const names = parts.map(({ name }) => name);
    if (names.join() !== names.toSorted().join()) expect.fail(`${names} are not in alphabetical order`);
    const [count, ...reals] = (parts.length === 1 && SHAPES[names[0]]) || [parts[0].values.length];
    if (parts[0].values.length !== count || !reals.every((k) => parts[0].values[k].every(isReal)))
      expect.fail(`${names} is malformed`);
  }
  take('ENDSEC', ';', 'END-ISO-10303-21', ';');
  expect(tokens.filter((token) => token.startsWith('#') && !defined.has(token))).toEqual([]);
}
