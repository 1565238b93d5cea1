// What reading and writing a calibration share.
import type { Frame, Position } from '../model/frame.ts';
import { type Calibration, CALIBRATION_VERSIONS } from './schemas/calibration.ts';

/** Any JSON library carries this many digits unchanged, and a last bit misread does not alter them. */
const DIGITS = 15;

export function rounded(value: number): number {
  return +value.toPrecision(DIGITS) + 0;
}

export function coordinatesOf(position: Position): number[] {
  return Array.isArray(position) ? position : [position.lat, position.lon, position.alt];
}

/** FNV-1a over the values. It finds accidents; it is no signature. */
export function hashOf(values: Iterable<number | string | undefined>): string {
  let hash = 0x811c9dc5;
  for (const value of values) {
    const text = typeof value === 'number' ? value.toPrecision(DIGITS) : (value ?? '');
    for (let i = 0; i <= text.length; i++) hash = Math.imul(hash ^ (text.charCodeAt(i) || 0), 0x01000193);
  }
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Whatever the order of keys. */
export function checksumOf({
  version,
  form,
  sensors,
  propagationSpeed,
  covariance,
}: Omit<Calibration, 'checksum'>): string {
  const entries = sensors.flatMap(({ role, id, position, bias }) => [
    role,
    id,
    ...(position ? coordinatesOf(position) : []),
    bias,
  ]);
  return hashOf([
    version,
    form,
    ...entries,
    ...(propagationSpeed ? [propagationSpeed] : []),
    ...covariance.flat(),
  ]);
}

export function versionOf({
  propagationSpeed,
}: Pick<Calibration, 'propagationSpeed'>): Calibration['version'] {
  return propagationSpeed ? CALIBRATION_VERSIONS.withSpeed : CALIBRATION_VERSIONS.sensors;
}

/** Changes the unit of one row and column. */
export function scaleRow(matrix: Float64Array, size: number, row: number, factor: number): void {
  for (let other = 0; other < size; other++) {
    matrix[row * size + other] *= factor;
    matrix[other * size + row] *= factor;
  }
}

/** Turns the three rows and columns from `first` on into the scene's axes, or `back` into those at `position`. */
export function turnRows(
  frame: Frame,
  position: Position,
  back: boolean,
  matrix: Float64Array,
  size: number,
  first: number,
): void {
  const axes = frame.axesAt(position);
  if (!axes) return;
  const [rowStep, step] = back ? [3, 1] : [1, 3];
  for (const [along, across] of [
    [size, 1],
    [1, size],
  ]) {
    for (let other = 0; other < size; other++) {
      const at = first * along + other * across;
      const [a, b, c] = [matrix[at], matrix[at + along], matrix[at + 2 * along]];
      for (let i = 0; i < 3; i++)
        matrix[at + i * along] =
          axes[rowStep * i] * a + axes[rowStep * i + step] * b + axes[rowStep * i + 2 * step] * c;
    }
  }
}
