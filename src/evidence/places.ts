/** u and v of many points. Point k has u = values[stride · k] · perU, and v from the next value. */
export interface Places {
  readonly values: Float64Array;
  readonly stride: number;
  readonly perU: number;
  readonly perV: number;
}
