// From the tracker's arrays to the objects of a report and a result.
import { PACKED } from '../../math/sym3.ts';
import type { Position } from '../../model/frame.ts';
import { biasAt } from '../../model/sensors.ts';
import { clutterCount } from '../../tracking/links/clutter-map.ts';
import { heardShare, noiseScaleOf } from '../../tracking/links/link-record.ts';
import type { Cluster } from '../../tracking/model/cluster.ts';
import type { ReportedTrack } from '../../tracking/reporter.ts';
import type { Tracker } from '../../tracking/tracker.ts';
import type { Context } from '../../tracking/tracks/context.ts';
import type { Limits } from '../limits.ts';
import { beliefAt, covarianceIn, ellipseOf } from '../result/beliefs.ts';
import { calibrationOf } from '../result/calibration.ts';
import type { Calibration } from '../schemas/calibration.ts';
import { withMeta } from '../schemas/common.ts';
import type { LinkResult, NetworkStatus, Track } from '../schemas/track-result.ts';
import type { TrackScene } from './read-network.ts';

const orNull = (value: number) => (Number.isFinite(value) ? value : null);

export function writeTrack(
  { network: { frame }, request }: TrackScene,
  track: ReportedTrack,
): Track<Position> {
  const { id, existence, status, since, lastHeard, heardBy, reference, estimate } = track;
  const v = estimate.velocity;
  const mean = frame.fromScene(estimate.position, 0);
  const axes = frame.axesAt(mean);
  const covariance = covarianceIn(axes, estimate.covariance, 0, frame.dim);
  const along = (axis: number) =>
    (axes ? axes[3 * axis] * v[0] + axes[3 * axis + 1] * v[1] + axes[3 * axis + 2] * v[2] : v[axis]) + 0;
  const written: Track<Position> = {
    id,
    existence,
    status,
    mean,
    covariance,
    ellipse: ellipseOf(covariance),
    velocity: frame.dim === 2 ? [along(0), along(1)] : [along(0), along(1), along(2)],
    velocityCovariance: covarianceIn(axes, estimate.velocityCovariance, 0, frame.dim),
    since,
    lastHeard,
    links: heardBy.length,
  };
  if (request.include?.includes('details')) written.heardBy = heardBy;
  if (reference !== undefined) written.reference = reference;
  return written;
}

function offsetAt({ mean, covariance, size }: Cluster, column: number, priorMean = 0) {
  if (column < 0) return { mean: priorMean, sigma: 0 };
  return { mean: priorMean + mean[column], sigma: Math.sqrt(Math.max(0, covariance[column * (size + 1)])) };
}

export function writeSensors(
  scene: TrackScene,
  { cluster }: Context,
): Pick<NetworkStatus<Position>, 'receivers' | 'transmitters'> {
  const { frame } = scene.network;
  const sensors = scene.sensors.map(({ id, position: stated, biasSigma, meta }, sensor) => {
    const { position, column, biasColumn, biasMetres } = scene.network.sensors[sensor];
    const calibrated = scene.calibrated?.entries.get(sensor);
    const packed = new Float64Array(6);
    for (let i = 0; i < frame.dim && column >= 0; i++)
      for (let j = 0; j < frame.dim; j++)
        packed[PACKED[3 * i + j]] = cluster.covariance[(column + i) * cluster.size + column + j];
    const moved = frame.move(calibrated?.position ?? stated, position, cluster.positionOf(sensor), 0);
    const { mean, covariance } = beliefAt(frame, moved, packed, 0);
    const hasBias = (biasSigma ?? calibrated?.bias) !== undefined;
    const bias = hasBias && { bias: offsetAt(cluster, biasColumn, biasMetres) };
    return withMeta({ id: String(id), mean, covariance, ellipse: ellipseOf(covariance), ...bias }, meta);
  });
  const { length } = scene.request.receivers;
  return { receivers: sensors.slice(0, length), transmitters: sensors.slice(length) };
}

export function writeLinks(
  { links }: TrackScene,
  { context: { cluster, listeners }, linkCheck }: Tracker,
): LinkResult[] {
  const residualOf = (link: number) => {
    const found = linkCheck.residualOf(link);
    return found && { residual: { range: found.range, rangeRate: orNull(found.rate), count: found.count } };
  };
  return listeners.map(({ link, record }, index) => ({
    ...links.entries[index].names,
    ...(link.biasColumn >= 0 && { bias: offsetAt(cluster, link.biasColumn) }),
    ...(link.clockColumn >= 0 && { clock: offsetAt(cluster, link.clockColumn) }),
    scans: record.scans,
    heardShare: orNull(heardShare(record)),
    clutterPerScan: orNull(clutterCount(record.clutterMap) / record.fadedScans),
    noiseScale: orNull(noiseScaleOf(record)),
    ...residualOf(index),
  }));
}

/** The sensors' part of the cluster. The links' offsets and clocks are integrated out. */
export function writeSensorCalibration(scene: TrackScene, { cluster }: Context, limits: Limits): Calibration {
  const { priors, network } = scene;
  const state = new Float64Array(4 * priors.count);
  network.sensors.forEach(({ biasMetres, biasColumn }, sensor) => {
    state.set(cluster.positionOf(sensor), 3 * sensor);
    state[biasAt(priors, sensor)] = biasMetres + cluster.valueAt(biasColumn);
  });
  const layout = {
    size: cluster.size,
    sensorColumn: Int32Array.from(network.sensors, ({ column }) => column),
    biasColumn: Int32Array.from(network.sensors, ({ biasColumn }) => biasColumn),
  };
  return calibrationOf(
    scene,
    { frame: network.frame, sensors: priors, cluster: layout, state, joint: cluster.covariance },
    limits,
  );
}
