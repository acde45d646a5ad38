export { DeviceError, ProbePressed } from '../drivers/device.js';
export type {
  Batch,
  DeviceLog,
  Feedback,
  MachineState,
  Position,
  Probe,
  ProbeResult,
  Scanner,
  View,
} from '../drivers/device.js';
export { loadConfig } from './run/load-config.js';
export { loop, type Loop, type LoopOptions, type RunResult } from './run/loop.js';
export { run, type RunOptions } from './run/run.js';
export { qualify, type QualifyOptions } from './run/qualify.js';
export type { Qualification } from './loop/qualify/qualification.js';
export { fitSphere, type SphereFit } from './fit/fit-sphere.js';
export type { Command } from './loop/command.js';
export type { OwnPlanner as Planner, PlannerView } from './loop/own-planner.js';
export type { Target } from './plan/planner.js';
export { saveResult } from './run/save-result.js';
export type { Estimate } from './filter/kalman-filter.js';
export { fitCurve, type CurveFit, type CurveOptions } from './fit/fit-curve.js';
export { fitSurface, type Fit, type FitOptions, type FitReport } from './fit/fit-surface.js';
export { fitWrap, type WrapOptions } from './fit/wrap/fit-wrap.js';
export { fitFaces, type FacesFit, type FacesOptions } from './fit/fit-faces.js';
export { Inspection } from './inspect/inspection.js';
export { simplify } from './fit/paper/simplify.js';
export { readCurve } from './formats/results/curve-json.js';
export { exportCurve } from './formats/cad/export-curve.js';
export { exportSurface } from './formats/cad/export-surface.js';
export type { ExportOptions } from './formats/cad/surface-writers.js';
export { readCloud, summarizeCloud } from './formats/clouds/read-cloud.js';
export { readFaces } from './formats/results/read-faces.js';
export type { Cause, FaceResult, LeftOut, Role } from './model/division.js';
export { readSurface } from './formats/results/read-surface.js';
export type { SavedSurface } from './formats/results/surface-json.js';
export type { Units } from './formats/units.js';
export { InputError } from './input-error.js';
export type { ConfigInput } from './config/config.js';
export type { Progress, RunReport } from './loop/report.js';
export { closestPoint } from './spline/nearest/closest-point.js';
export type { Curve } from './spline/curve.js';
export { insertKnot } from './spline/insert-knot.js';
export type { Patch } from './spline/patch.js';
export { Surface } from './spline/surface.js';
export { levelFile, levelProgram } from './formats/programs/level-program.js';
export type { LevelOptions, LevelReport } from './gcode/level.js';
export { ProgramError } from './gcode/refusal.js';
export type { ProgramConfigInput } from './run/load-region.js';
export { readNominal, type NominalFile, type NominalOptions } from './formats/cad/read-nominal.js';
export { Nominal, prepareMesh, type NominalFace, type NominalMesh } from './inspect/nominal.js';
export { inspectCloud, type CloudResult, type InspectOptions } from './inspect/cloud/inspect-cloud.js';
export type { DeviationMap, Inspected, ProfileResult } from './inspect/verdict.js';
export type { PoseReport } from './inspect/pose.js';
export { saveInspection, type SaveInspectionOptions } from './run/save-inspection.js';
