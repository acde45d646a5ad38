export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const seeds = (count = 20) => Array.from({ length: count }, (_, k) => k + 1);
export const percent = (share) => `${Math.round(100 * share)}%`;

const cell = (value) =>
  typeof value !== 'number'
    ? value
    : (Number.isInteger(value) ? value : Number(value.toPrecision(3))).toLocaleString('en-US', {
        maximumFractionDigits: 12,
      });

/** A Markdown table. Fractions are cut to three digits. */
export function table(header, rows) {
  const cells = [header, ...rows].map((row) => row.map(cell));
  const widths = header.map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`;
  return [line(cells[0]), line(widths.map((width) => '-'.repeat(width))), ...cells.slice(1).map(line)].join('\n');
}

export function milliseconds(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The rows, and after them the geometric mean of each group. A group lists the names in the first column. */
export const withMeans = (rows, groups) => [
  ...rows,
  ...Object.entries(groups).map(([label, names]) => {
    const members = rows.filter(([name]) => names.includes(name));
    return [`**${label}**`, ...rows[0].slice(1).map((_, k) => geometricMean(members.map((row) => row[k + 1])))];
  }),
];
