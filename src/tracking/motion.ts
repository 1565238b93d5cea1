// How targets move: Singer's model (Singer, 1970), in which acceleration is a Gauss-Markov process.

/** Each figure is a standard deviation along one axis, or a time. */
export interface Motion {
  /** Of the horizontal velocity, in m/s. */
  readonly speed: number;
  /** Of the vertical velocity, in m/s. */
  readonly climbRate: number;
  /** Horizontal, during a manoeuvre, in m/s². */
  readonly acceleration: number;
  readonly verticalAcceleration: number;
  /** The correlation time of the acceleration. */
  readonly manoeuvreSeconds: number;
  /** A track that no link hears for this long ends. */
  readonly coastSeconds: number;
}

const figures = (
  speed: number,
  climbRate: number,
  acceleration: number,
  verticalAcceleration: number,
  manoeuvreSeconds: number,
  coastSeconds: number,
): Motion => ({ speed, climbRate, acceleration, verticalAcceleration, manoeuvreSeconds, coastSeconds });

export const MOTION_PRESETS = {
  aircraft: figures(130, 8, 2, 0.4, 20, 30),
  drone: figures(10, 2.5, 3, 2.5, 3, 10),
  vessel: figures(6, 0.05, 0.15, 0.005, 60, 180),
  vehicle: figures(15, 0.7, 2.5, 0.2, 5, 15),
  person: figures(1, 0.15, 1, 0.15, 1.5, 5),
} as const;

export type MotionName = keyof typeof MOTION_PRESETS;
export const MOTION_NAMES = Object.keys(MOTION_PRESETS) as MotionName[];
export const DEFAULT_MOTION: MotionName = 'aircraft';
