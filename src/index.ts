export { bound, boundMap } from './api/bound.ts';
export { ProblemError } from './api/errors.ts';
export { toGeoJson } from './api/formats/geojson.ts';
export type { GeoJsonFeature, GeoJsonResult } from './api/formats/geojson-schema.ts';
export { type TrackGeoJson, tracksToGeoJson } from './api/formats/track-geojson.ts';
export type { LimitOptions, SolveLimits as Limits, TrackLimits } from './api/limits.ts';
export { localize, type LocalizeOptions } from './api/localize.ts';
export type { BoundRequest, BoundResult } from './api/schemas/bound.ts';
export type { BoundMapRequest, BoundMapResult } from './api/schemas/bound-map.ts';
export type {
  SimulateRequest,
  Simulation,
  UnlabelledSimulateRequest,
  UnlabelledSimulation,
} from './api/schemas/simulate.ts';
export type { Calibration } from './api/schemas/calibration.ts';
export type { ClientFrame, ServerFrame } from './api/schemas/frames.ts';
export type { Lenient } from './api/schemas/lenient.ts';
export type { Geodetic, Position } from './api/schemas/position.ts';
export type { FieldError, ProblemDetails } from './api/schemas/problem.ts';
export type { LocalizeRequest, Measurement, Sensor, Target } from './api/schemas/request.ts';
export type {
  Ellipse,
  Iteration,
  LocalizeResult,
  Residual,
  SensorResult,
  TargetResult,
  Warning,
} from './api/schemas/result.ts';
export type { TrackClientFrame, TrackServerFrame } from './api/schemas/track-frames.ts';
export type { Delivery, Reference, Scan, TrackNetwork, TrackRequest } from './api/schemas/track-request.ts';
export type {
  LinkResult,
  NetworkStatus,
  Report,
  Track,
  TrackResult,
  TrackWarning,
} from './api/schemas/track-result.ts';
export type { TrackerState } from './api/schemas/tracker-state.ts';
export type {
  DetectionModel,
  FoundTarget,
  UnlabelledRequest,
  UnlabelledResult,
} from './api/schemas/unlabelled.ts';
export { simulate } from './api/simulate.ts';
export { simulateScans, streamScans } from './api/simulate-scans.ts';
export type { ScanSimulationOptions } from './api/scan-simulation/options.ts';
export { track } from './api/track/track.ts';
export { createTracker, type Tracker } from './api/track/tracker.ts';
export { localizeUnlabelled } from './api/unlabelled.ts';
