export const MILLIMETRES = { mm: 1, in: 25.4, m: 1000, cm: 10, um: 0.001, ft: 304.8 } as const;

export type Units = keyof typeof MILLIMETRES;

export const UNITS = Object.keys(MILLIMETRES) as Units[];
