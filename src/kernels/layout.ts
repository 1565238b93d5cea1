// What the kernel keeps in its memory for one problem. It has a global of each name here: a number, or an address.
import { MOST_TERMS } from '../model/linearisation.ts';
import { MEASUREMENT_MODELS } from '../model/measurements/index.ts';
import type { Problem } from '../model/problem.ts';
import { MOST_MINIMA, panelRowsFor } from './kernel.ts';

/** The doubles that two measurements take in `localRows` (`Rows` in `solver/rows.as`). */
export const LOCAL_PAIR_SIZE = 86;
/** The kernel frees the sensors of a target with up to this many measurements, which costs their cube. */
export const MOST_FREE_ROWS = 64;

/** Places in the kernel's form of a `Quadratic`, and in a measurement model's entry of `legs`. */
export const QUADRATIC = {
  point: 0,
  chiSquare: 3,
  gradient: 4,
  logNoiseVolume: 7,
  information: 8,
  isInRegion: 14,
  size: 16,
} as const;
export const LEGS = { toReceiver: 0, toTransmitter: 1, baseline: 2, sensorGain: 3, size: 4 } as const;

export type Shape = Readonly<ReturnType<typeof shapeOf>>;

export function shapeOf(problem: Problem) {
  const { targets, sensors, measurements, cluster } = problem;
  return {
    targets: targets.count,
    sensors: sensors.count,
    measurements: measurements.count,
    mostRows: measurements.mostPerTarget,
    clusterSize: cluster.size,
    positionSize: cluster.positionSize,
    columns: cluster.first[targets.count],
    mostColumns: cluster.mostPerTarget,
    panelRows: panelRowsFor(problem),
  };
}

export function isSameShape(a: Shape, b: Shape): boolean {
  return (
    a.targets === b.targets &&
    a.sensors === b.sensors &&
    a.measurements === b.measurements &&
    a.mostRows === b.mostRows &&
    a.clusterSize === b.clusterSize &&
    a.positionSize === b.positionSize &&
    a.columns === b.columns &&
    a.mostColumns === b.mostColumns &&
    a.panelRows === b.panelRows
  );
}

export function panelWidthOf(clusterSize: number): number {
  return 4 * Math.ceil(clusterSize / 4);
}

/** The arrays' lengths, and the numbers. An array has the form of its namesake in the general code. */
export function layOut(shape: Shape) {
  const {
    targets,
    sensors,
    measurements,
    mostRows,
    clusterSize,
    positionSize,
    columns,
    mostColumns,
    panelRows,
  } = shape;
  const panelWidth = panelWidthOf(clusterSize);
  const rootSize = clusterSize + (clusterSize & 1);
  const hasBiases = +(clusterSize > positionSize);
  // A product of panels adds zeros up to this far beyond a matrix.
  const overhang = 3 * rootSize + 4;
  const freeRows = Math.min(2 * Math.ceil(mostRows / 2), MOST_FREE_ROWS);
  const freeColumns = Math.min(MOST_TERMS * freeRows, mostColumns) + 1;
  return {
    numbers: {
      targetCount: targets,
      sensorCount: sensors,
      clusterSize,
      positionSize,
      hasBiases,
      rootSize,
      panelWidth,
    },
    integers: {
      firstRow: targets + 1,
      model: measurements,
      receiver: measurements,
      transmitter: measurements,
      receiverSlot: measurements,
      transmitterSlot: measurements,
      biasSlot: hasBiases * measurements,
      site: sensors,
      rowsAtSensor: sensors,
      coordinate: clusterSize,
      firstColumn: targets + 1,
      columns,
      firstAlike: targets,
      isWanted: targets,
      given: targets,
      active: targets,
      heldLinks: 3,
      firstTerm: mostRows + 1,
      termColumn: MOST_TERMS * mostRows,
      termAt: MOST_TERMS * mostRows,
    },
    floats: {
      legs: LEGS.size * MEASUREMENT_MODELS.length,
      rangeMetres: measurements,
      sigmaMetres: measurements,
      weight: measurements,
      reachMetres: targets,
      priorPosition: 3 * targets,
      priorVariance: targets,
      priorInformation: 6 * targets,
      localRows: LOCAL_PAIR_SIZE * Math.ceil(mostRows / 2),

      positionVariance: sensors,
      biasVariance: sensors,
      startMean: 3 * targets,
      startCovariance: 6 * targets,
      startChiSquare: targets,
      startMargin: targets,
      widenedWeight: mostRows + 1,
      minima: QUADRATIC.size * (MOST_MINIMA + 1),
      regionProbe: 3,

      targets: 3 * targets,
      sensors: 4 * sensors,
      whitened: clusterSize,
      targetWeight: targets,
      refineAbove: targets,
      root: 6 * targets,
      gradient: 3 * targets,
      chiSquare: targets,
      residualMetres: measurements + 1,
      coupling: 3 * columns,
      panel: panelWidth * Math.max(rootSize, panelRows),
      clusterInformation: clusterSize ** 2,
      informationOverhang: overhang,
      clusterGradient: clusterSize,
      priorScale: clusterSize,
      priorBlocks: 6 * positionSize,
      clusterRoot: rootSize ** 2,
      step: clusterSize,

      clusterCovariance: clusterSize ** 2,
      covarianceOverhang: rootSize ** 2 - clusterSize ** 2 + overhang,
      targetCovariance: 6 * targets,
      sensorCovariance: 6 * sensors,
      absorbed: targets,
      screened: 6,

      movedSensors: 4 * sensors,
      leaveOneOutMean: freeColumns,
      leaveOneOutCovariance: freeColumns ** 2,
      sensorOffset: freeColumns,
      gains: freeRows * freeColumns,
      noiseRoot: freeRows ** 2,
      innovation: freeRows,
      whitenedRows: 4 * freeRows,
      freeModel: QUADRATIC.size,
    },
  };
}

export type Layout = ReturnType<typeof layOut>;
