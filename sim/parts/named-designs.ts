import { CENTRE, type Design } from './design.js';
import { belt, disc, placed, rectangle, waisted } from './outline.js';

const block = (radius: number): Pick<Design, 'outline' | 'margin'> => ({
  outline: placed(rectangle(100, 70, radius), CENTRE),
  margin: 15,
});

export const NAMED_DESIGNS: ReadonlyMap<string, Design> = new Map<string, Design>([
  [
    'violin',
    { outline: placed(waisted(29, 23, 16, 11), CENTRE), thickness: 4, curving: { arch: [5, 11] }, margin: 15 },
  ],
  [
    'pocket',
    {
      ...block(8),
      thickness: 10,
      curving: { arch: [1.5, 1], wave: [0.3, 0.05, 0.03, 1] },
      features: [{ kind: 'pocket', outline: placed(rectangle(44, 30, 5), [54, 48]), height: 5 }],
    },
  ],
  [
    'boss',
    {
      outline: disc(...CENTRE, 50),
      thickness: 6,
      features: [{ kind: 'boss', outline: disc(56, 46, 18), height: 8 }],
      tilt: [0.001, -0.0005],
      margin: 12,
    },
  ],
  [
    'step',
    {
      ...block(0),
      thickness: 6,
      curving: { arch: [1, 0], wave: [0.4, 0.01, 0.05, 0] },
      divide: { kind: 'step', at: [55, 50], angle: 0.2, height: 3 },
    },
  ],
  ['dome', { ...block(12), thickness: 5, features: [{ kind: 'dome', at: CENTRE, radius: 22, edgeDegrees: 88 }] }],
  ['cap', { ...block(12), thickness: 5, features: [{ kind: 'dome', at: CENTRE, radius: 26, edgeDegrees: 25 }] }],
  ['roof', { ...block(0), thickness: 4, divide: { kind: 'roof', at: [46, 50], angle: -0.15, slope: 0.2 } }],
  [
    'bracket',
    {
      outline: belt([
        [27, 50, 27],
        [57, 10, -18],
        [86, 30, 14],
        [86, 70, 14],
        [57, 90, -18],
      ]),
      thickness: 6,
      curving: { arch: [2.5, 3] },
      features: [
        { kind: 'boss', outline: disc(27, 50, 14), height: 6 },
        { kind: 'pocket', outline: placed(rectangle(32, 22, 7), [68, 50]), height: 4 },
        { kind: 'hole', outline: disc(87, 28, 5) },
        { kind: 'hole', outline: disc(87, 72, 5) },
      ],
      margin: 12,
    },
  ],
]);
