// What the kernel keeps in its memory for one problem. It has a global of each name here: a number, or an address.
import { panelRowsFor } from '../cluster/schur.ts';
import { QUADRATIC_SIZE } from '../target/objective.ts';
import type { Problem } from '../../model/problem.ts';

/** The doubles that two links take in `localLinks`: twelve pairs (`Links` in `kernel/objective.as`). */
export const LOCAL_PAIR_SIZE = 24;
/** The kernel frees the sensors of a target with up to this many links, which costs their cube. */
export const MOST_FREE_LINKS = 64;

export interface Shape {
  readonly targets: number;
  readonly sensors: number;
  readonly links: number;
  readonly mostLinks: number;
  readonly clusterSize: number;
  readonly columns: number;
  readonly panelRows: number;
}

export function shapeOf(problem: Problem): Shape {
  const { targets, sensors, links, cluster } = problem;
  return {
    targets: targets.count,
    sensors: sensors.count,
    links: links.count,
    mostLinks: links.mostPerTarget,
    clusterSize: cluster.size,
    columns: cluster.first[targets.count],
    panelRows: panelRowsFor(problem),
  };
}

export function isSameShape(a: Shape, b: Shape): boolean {
  return (
    a.targets === b.targets &&
    a.sensors === b.sensors &&
    a.links === b.links &&
    a.mostLinks === b.mostLinks &&
    a.clusterSize === b.clusterSize &&
    a.columns === b.columns &&
    a.panelRows === b.panelRows
  );
}

export function panelWidthOf(clusterSize: number): number {
  return 4 * Math.ceil(clusterSize / 4);
}

/** The arrays' lengths, and the numbers. An array has the form of its namesake in the general code. */
export function layOut({ targets, sensors, links, mostLinks, clusterSize, columns, panelRows }: Shape) {
  const panelWidth = panelWidthOf(clusterSize);
  // A product of panels adds zeros up to this far beyond a matrix.
  const overhang = 2 * clusterSize + 2;
  const freeLinks = Math.min(2 * Math.ceil(mostLinks / 2), MOST_FREE_LINKS);
  const freeColumns = Math.min(2 * freeLinks, clusterSize);
  return {
    numbers: { targetCount: targets, sensorCount: sensors, clusterSize, panelWidth },
    integers: {
      firstLink: targets + 1,
      receiver: links,
      receiverSlot: links,
      sensorColumn: sensors,
      firstColumn: targets + 1,
      columns,
      given: targets,
      members: targets,
    },
    floats: {
      rangeMetres: links,
      sigmaMetres: links,
      weight: links,
      reachMetres: targets,
      priorPosition: 3 * targets,
      priorVariance: targets,
      priorInformation: 6 * targets,
      localLinks: LOCAL_PAIR_SIZE * Math.ceil(mostLinks / 2),

      positionVariance: sensors,
      startMean: 3 * targets,
      startCovariance: 6 * targets,
      startChiSquare: targets,
      startLead: targets,

      targets: 3 * targets,
      sensors: 4 * sensors,
      whitened: clusterSize,
      voice: targets,
      settleAbove: targets,
      root: 6 * targets,
      pull: 3 * targets,
      chiSquare: targets,
      coupling: 3 * columns,
      panel: panelWidth * Math.max(clusterSize, panelRows),
      clusterInformation: clusterSize ** 2,
      informationOverhang: overhang,
      clusterPull: clusterSize,
      priorScale: clusterSize,
      clusterRoot: clusterSize ** 2,
      step: clusterSize,

      clusterCovariance: clusterSize ** 2,
      covarianceOverhang: overhang,
      targetCovariance: 6 * targets,
      sensorCovariance: 6 * sensors,
      absorbed: targets,
      screened: 6,

      cavityMean: freeColumns,
      cavityCovariance: freeColumns ** 2,
      cavityOffset: freeColumns,
      gains: freeLinks * freeColumns,
      noiseRoot: freeLinks ** 2,
      innovation: freeLinks,
      whitenedResidual: freeLinks,
      whitenedX: freeLinks,
      whitenedY: freeLinks,
      freeModel: QUADRATIC_SIZE,
    },
  };
}

export type Layout = ReturnType<typeof layOut>;
