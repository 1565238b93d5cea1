// A tracker that lives on, and takes scans as they come.
import { ProblemError } from '../errors.ts';
import { type LimitOptions, type Limits, withDefaults } from '../limits.ts';
import { enforceListLengths } from '../request/read.ts';
import type { Lenient } from '../schemas/lenient.ts';
import type { Geodetic, Position } from '../schemas/position.ts';
import {
  type Delivery,
  deliverySchema,
  networkSchema,
  type Scan,
  type TrackNetwork,
} from '../schemas/track-request.ts';
import type { NetworkStatus, Report } from '../schemas/track-result.ts';
import type { TrackerState } from '../schemas/tracker-state.ts';
import { isRecord, validator } from '../validate.ts';
import { enforceDeliveryLengths } from './read-delivery.ts';
import { Session, type TrackHooks } from './session.ts';

export type { TrackHooks };

/** A passing fault, such as a late scan, is warned of for this many times `coastSeconds`. */
const WARNING_COASTS = 4;

export interface Tracker<Point extends Position = number[], Given = Lenient<Delivery<Point>>> {
  /**
   * Takes one scan, and returns the reports that fell due.
   * @throws ProblemError if the scan is not valid, which changes nothing.
   */
  push(scan: Lenient<Scan>): Report<Point>[];
  /**
   * Takes `{scans, references}`, in any order. `onReport` is called as each report falls due, when `status()` is as of
   * that report.
   * @throws ProblemError if any of it is not valid, which changes nothing.
   */
  deliver(delivery: Given, onReport: (report: Report<Point>) => void): void;
  /** The sensors, the links and the warnings, as of now. */
  status(): NetworkStatus<Point>;
  /** For the `state` of a later request or tracker. */
  state(): TrackerState;
  /** How many scans have not been used, since their times were out of step. */
  readonly lateScans: number;
}

/** For input that comes from outside the program. */
export type UncheckedTracker = Tracker<Position, unknown>;

const validateNetwork = validator(networkSchema);
const validateDelivery = validator(deliverySchema.extend({ defaultAlt: networkSchema.shape.defaultAlt }));

/**
 * Opens a tracker for a network: a /track request without `scans`.
 * @throws ProblemError if the network is not valid (400) or is past a limit (413).
 */
export function createTracker(network: Lenient<TrackNetwork>, options?: LimitOptions): Tracker;
export function createTracker(
  network: Lenient<TrackNetwork<Geodetic>>,
  options?: LimitOptions,
): Tracker<Geodetic>;
export function createTracker(network: unknown, options?: LimitOptions): UncheckedTracker {
  return openTracker(network, withDefaults(options?.limits));
}

export function openTracker(input: unknown, limits: Limits, hooks: TrackHooks = {}): UncheckedTracker {
  enforceListLengths(input, limits);
  const network = validateNetwork(input);
  const session = new Session(network, limits, hooks);
  session.take({ references: network.references }, {}, false);
  const { defaultAlt } = network;
  const deliver: UncheckedTracker['deliver'] = (delivery, onReport) => {
    enforceDeliveryLengths(delivery, limits);
    const checked = validateDelivery(isRecord(delivery) ? { defaultAlt, ...delivery } : delivery);
    if (checked.scans?.length || checked.references?.length) session.take(checked, delivery, false);
    session.run(onReport);
  };
  return {
    deliver,
    push(scan) {
      const reports: Report<Position>[] = [];
      try {
        deliver({ scans: [scan] }, (report) => reports.push(report));
      } catch (error) {
        throw error instanceof ProblemError ? aboutOneScan(error) : error;
      }
      return reports;
    },
    status: () =>
      session.status(
        session.tracker.context.time - WARNING_COASTS * session.scene.network.motion.coastSeconds,
      ),
    state: () => session.state(),
    get lateScans() {
      return session.lateScans;
    },
  };
}

/** Its pointers lead into the scan itself. */
function aboutOneScan({ problem: { status, detail, errors } }: ProblemError): ProblemError {
  const strip = (text: string) => text.replace(/^\/scans\/0(?=\/|$)/, '').replace('/scans/0', 'The scan');
  return new ProblemError(
    status,
    strip(detail).replace('of The scan', 'of the scan'),
    errors.map((error) => ({ ...error, pointer: strip(error.pointer) })),
  );
}
