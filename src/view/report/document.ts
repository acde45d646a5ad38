import { Markup, markup } from '../markup.js';
import type { Verdict } from '../scene.js';
import type { Rows } from '../verdict.js';

const STYLE = new Markup(`
*{box-sizing:border-box;print-color-adjust:exact;-webkit-print-color-adjust:exact}
body{font:15px/1.5 system-ui,sans-serif;color:#1c2530;max-width:920px;margin:0 auto;padding:32px 24px;overflow-wrap:anywhere}
header{display:flex;justify-content:space-between;gap:16px;color:#5b6775;margin-bottom:14px}header b{color:#1c2530}
h1{font-size:26px;line-height:1.25;margin:0 0 4px}h2{font-size:17px;margin:30px 0 10px;padding-bottom:4px;border-bottom:1px solid #d9dee4;break-after:avoid}
.verdict{border-left:6px solid #5b6775;background:#f3f5f7;padding:18px 22px;border-radius:4px}.verdict p{margin:0}
.good{border-color:#0f7b6c;background:#e9f6f3}.caution{border-color:#b36b00;background:#fdf4e3}.bad{border-color:#b3261e;background:#fdeceb}
dl{margin:0}dt{color:#5b6775}dd{margin:0;font-variant-numeric:tabular-nums}dl div,figure,li{break-inside:avoid}
.figures{display:grid;grid-template-columns:repeat(auto-fill,minmax(150px,1fr));gap:12px 20px;margin-top:20px}.figures dt{font-size:13px}.figures dd{font-size:18px;font-weight:600}
.settings{columns:2 300px;gap:32px;font-size:13px}.settings div{display:grid;grid-template-columns:55% 1fr;gap:8px;padding:2px 0;border-bottom:1px solid #eef1f4}
.findings div{display:grid;grid-template-columns:200px 1fr}
table{width:100%;border-collapse:collapse;font-size:13px}th,td{padding:3px 8px;border-bottom:1px solid #eef1f4;text-align:left}
.maps{display:grid;grid-template-columns:1fr 1fr;gap:24px}figure{margin:0}svg{display:block;width:100%}.note{color:#5b6775;font-size:13px}
svg text{font:11px system-ui,sans-serif;fill:#5b6775}svg path{fill:none}.grid{stroke:#e4e8ec}.axis{stroke:#8b96a3}
.series{stroke:#2166ac;stroke-width:2;stroke-linejoin:round}.now{fill:#2166ac}.limit{stroke:#b35806;stroke-dasharray:5 4}svg .limit-label{fill:#b35806}
.point{fill:#5b6775;fill-opacity:.55}.knot{fill:#b35806}.kept{fill:#fff;stroke:#111;stroke-width:.7}.miss{fill:none;stroke:#111;stroke-width:1.4}svg .rejected,svg .held{stroke:#d4145a;stroke-width:1.8}
.faces{display:grid;grid-template-columns:54% 1fr;gap:20px;align-items:start}.faces table{margin-top:16px}.faces td+td,.faces th+th{white-space:nowrap}
svg.swatch{display:inline-block;width:14px;margin-right:7px;vertical-align:-2px;outline:1px solid #8b96a3}.edge{stroke:#1c2530;stroke-width:.8;stroke-linejoin:round}.left-out{fill-rule:evenodd}
.given{stroke:#1c2530;stroke-dasharray:5 3}svg .number{font:600 14px system-ui,sans-serif;fill:#1c2530;text-anchor:middle}.plan .rejected,.plan .held{stroke-width:1.2}
@media screen and (max-width:700px){.faces,.maps{grid-template-columns:1fr}}
@media print{body{padding:0;font-size:13px}@page{margin:16mm}}
`);

export const definitions = (kind: string, rows: Rows): Markup =>
  markup`<dl class="${kind}">${rows.map(([label, value]) => markup`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;

/** Nested settings as one row for each key that has a value. */
export function flattened(settings: object, prefix = ''): Rows {
  return Object.entries(settings).flatMap(([key, value]: [string, unknown]): Rows => {
    if (value === undefined || value === null) return [];
    if (typeof value !== 'object') return [[prefix + key, typeof value === 'string' ? value : JSON.stringify(value)]];
    const isPlainList = Array.isArray(value) && value.length > 0 && value.every((item) => typeof item !== 'object');
    return isPlainList ? [[prefix + key, value.join(', ')]] : flattened(value, `${prefix}${key}.`);
  });
}

/** One file that needs no script and no network, with the verdict first. */
export function reportDocument(name: string, { headline, detail, tone }: Verdict, figures: Rows, body: Markup): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,"><title>${name}: surfloop report</title><style>${STYLE}</style></head><body>
<header><span><b>surfloop</b> report on ${name}</span><span>${new Date().toISOString().slice(0, 16).replace('T', ' ')} UTC</span></header>
<section class="verdict ${tone}"><h1>${headline}</h1><p>${detail}</p></section>
${definitions('figures', figures)}
${body}
</body></html>
`.text;
}
