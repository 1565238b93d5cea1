// What each kind of target does, and a radar that suits it. Metres and seconds throughout.

/** A figure is drawn evenly between the two. */
export type Span = readonly [low: number, high: number];

export interface Behaviour {
  readonly speed: Span;
  /** Of a straight leg at a steady speed, and of a level one. */
  readonly steadySeconds: Span;
  /** Towards the centre of a turn, in m/s². */
  readonly turnAcceleration: Span;
  /** Along the path while the speed changes, in m/s². */
  readonly pathAcceleration: Span;
  readonly height: Span;
  /** Absent for a target that keeps to the surface. */
  readonly climb?: { readonly rate: Span; readonly acceleration: number };
}

export interface ScenePreset extends Behaviour {
  /** Of the square that is watched. */
  readonly halfWidth: number;
  readonly receiverHeight: Span;
  readonly transmitterHeight: Span;
  readonly rangeSigma: number;
  readonly rangeRateSigma: number;
  readonly referenceSigma: number;
  readonly scanSeconds: number;
}

export const SCENE_PRESETS = {
  aircraft: {
    speed: [80, 240],
    steadySeconds: [30, 180],
    // Banks of 9° to 25°.
    turnAcceleration: [1.5, 4.6],
    pathAcceleration: [0.3, 0.9],
    height: [900, 11_500],
    climb: { rate: [4, 14], acceleration: 0.6 },
    halfWidth: 50_000,
    receiverHeight: [20, 220],
    transmitterHeight: [200, 400],
    rangeSigma: 30,
    rangeRateSigma: 0.7,
    referenceSigma: 15,
    scanSeconds: 1,
  },
  drone: {
    speed: [4, 20],
    steadySeconds: [4, 30],
    turnAcceleration: [1, 5],
    pathAcceleration: [1, 3],
    height: [40, 250],
    climb: { rate: [1, 4], acceleration: 1.5 },
    halfWidth: 800,
    receiverHeight: [2, 20],
    transmitterHeight: [10, 35],
    rangeSigma: 1.5,
    rangeRateSigma: 0.2,
    referenceSigma: 2,
    scanSeconds: 0.5,
  },
  vessel: {
    speed: [3, 12],
    steadySeconds: [120, 900],
    turnAcceleration: [0.04, 0.2],
    pathAcceleration: [0.01, 0.05],
    height: [5, 15],
    halfWidth: 8000,
    receiverHeight: [10, 60],
    transmitterHeight: [50, 150],
    rangeSigma: 10,
    rangeRateSigma: 0.15,
    referenceSigma: 5,
    scanSeconds: 2,
  },
  vehicle: {
    speed: [6, 28],
    steadySeconds: [5, 30],
    turnAcceleration: [1.5, 4],
    pathAcceleration: [0.8, 2.5],
    height: [0.5, 2],
    halfWidth: 1000,
    receiverHeight: [4, 15],
    transmitterHeight: [15, 40],
    rangeSigma: 1,
    rangeRateSigma: 0.2,
    referenceSigma: 2,
    scanSeconds: 0.25,
  },
  person: {
    speed: [0.6, 1.8],
    steadySeconds: [2, 8],
    turnAcceleration: [0.5, 1.5],
    pathAcceleration: [0.3, 1],
    height: [0.9, 1.3],
    halfWidth: 20,
    receiverHeight: [2, 4],
    transmitterHeight: [2, 4],
    rangeSigma: 0.08,
    rangeRateSigma: 0.05,
    referenceSigma: 0.2,
    scanSeconds: 0.2,
  },
} as const satisfies Record<string, ScenePreset>;

export type ScenePresetName = keyof typeof SCENE_PRESETS;
