// The only file that knows prom-client. Labels come from fixed sets, never from a user's text.
import { collectDefaultMetrics, Counter, Gauge, type Metric, Registry } from 'prom-client';
import { STATUSES } from '../diagnosis/conclusion.ts';
import { ENGINE_NAMES } from '../engines/index.ts';
import type { SolveReport, TrackingTally } from '../runtime/outcome.ts';
import { BucketTally, CountTally } from './tallies.ts';

const SECONDS_BUCKETS = [
  1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5,
  10, 30,
];
const ITERATION_BUCKETS = [1, 2, 3, 4, 5, 7, 10, 15, 25, 50, 100, 250, 1000];
const SOCKET_ROUTES = ['/ws/localize', '/ws/watch', '/ws/track'] as const;
export type SocketRoute = (typeof SOCKET_ROUTES)[number];
const TRACKING_ROUTES = ['/track', '/ws/track'] as const;

/** What is read off the service at each scrape. */
export interface Load {
  countHeld(): number;
  /** For each open tracker, the tracks in its latest report. */
  tracksByTracker(): number[];
}

export function createMetrics(load: Load, hasRedis: boolean) {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  // Gauges named like counters, which promtool rejects.
  for (const kind of ['handles', 'requests', 'resources'])
    registry.removeSingleMetric(`nodejs_active_${kind}_total`);

  const expose = <Tally extends BucketTally | CountTally>(
    name: string,
    help: string,
    tally: Tally,
  ): Tally => {
    const type = tally instanceof BucketTally ? 'histogram' : 'counter';
    // A registry asks a metric for its name and its `get`, and no more.
    const metric = { name, get: () => ({ name, help, type, values: tally.samples(name) }) };
    registry.registerMetric(metric as unknown as Metric);
    return tally;
  };
  const solveSeconds = expose(
    'echofix_solve_duration_seconds',
    'Time from a checked request to its result, without waiting or JSON.',
    new BucketTally('engine', SECONDS_BUCKETS, ENGINE_NAMES),
  );
  const iterations = expose(
    'echofix_solve_iterations',
    'Iterations that a solve took.',
    new BucketTally('engine', ITERATION_BUCKETS, ENGINE_NAMES),
  );
  const targets = expose(
    'echofix_targets_total',
    'Targets returned, by status.',
    new CountTally(['status'], STATUSES),
  );
  const requests = expose(
    'echofix_http_requests_total',
    'HTTP requests answered, by route and status; 499 if the client left first.',
    new CountTally(['method', 'route', 'status']),
  );
  const requestSeconds = expose(
    'echofix_http_request_duration_seconds',
    "Time from a request's headers to the end of its response.",
    new BucketTally('route', SECONDS_BUCKETS),
  );
  const scanSeconds = expose(
    'echofix_scan_duration_seconds',
    'Time that a tracker took over one scan, without waiting or JSON.',
    new BucketTally('route', SECONDS_BUCKETS, TRACKING_ROUTES),
  );
  const lateScans = expose(
    'echofix_late_scans_total',
    'Scans that were not used, since their times were out of step.',
    new CountTally(['route'], TRACKING_ROUTES),
  );
  const reportedTracks = expose(
    'echofix_reported_tracks_total',
    'Tracks reported, each once for every report that it is in.',
    new CountTally(['route'], TRACKING_ROUTES),
  );
  const openSockets = new Gauge({
    name: 'echofix_open_sockets',
    help: 'WebSockets open now.',
    labelNames: ['route'],
    registers,
  });
  const droppedFrames = new Counter({
    name: 'echofix_dropped_frames_total',
    help: 'Iteration frames and watched reports not sent because the reader was behind.',
    labelNames: ['route'],
    registers,
  });
  const failedSolves = new Counter({
    name: 'echofix_failed_solves_total',
    help: 'Solves that ended in a 500, by HTTP or on a socket, and trackers that were lost.',
    registers,
  });

  const gauge = (name: string, help: string, read: () => number) =>
    new Gauge({
      name,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  gauge('echofix_pool_tasks', 'Solves that are on a worker thread or waiting for one.', () =>
    load.countHeld(),
  );
  gauge('echofix_open_trackers', 'Trackers open on sockets now.', () => load.tracksByTracker().length);
  gauge('echofix_live_tracks', "Tracks in the open trackers' latest reports.", () =>
    load.tracksByTracker().reduce((sum, tracks) => sum + tracks, 0),
  );
  const redisConnected = new Gauge({
    name: 'echofix_redis_connected',
    help: '1 while channels reach the other replicas.',
    registers: hasRedis ? registers : [],
  });

  // A series that starts at zero has a rate from its first event.
  for (const route of SOCKET_ROUTES)
    for (const metric of [openSockets, droppedFrames]) metric.inc({ route }, 0);

  return {
    contentType: registry.contentType,
    render: () => registry.metrics(),
    countSolve({ engine, seconds, iterations: count, statuses }: SolveReport): void {
      solveSeconds.observe(engine, seconds);
      iterations.observe(engine, count);
      for (const status of STATUSES) if (statuses[status]) targets.add(status, statuses[status]);
    },
    countTracking(route: (typeof TRACKING_ROUTES)[number], tally: TrackingTally): void {
      for (const seconds of tally.scanSeconds) scanSeconds.observe(route, seconds);
      lateScans.add(route, tally.lateScans);
      reportedTracks.add(route, tally.reportedTracks);
    },
    countFailedSolve: () => failedSolves.inc(),
    countRequest(method: string, route: string, status: number, seconds: number): void {
      requests.add(`${method} ${route} ${status}`, 1);
      requestSeconds.observe(route, seconds);
    },
    /** One that was refused before its method and route were known. */
    countUnreadRequest: (status: number) => requests.add(`unknown unmatched ${status}`, 1),
    /** Starts the route's count of 500s at zero, so that the first after a restart shows as an increase. */
    addRoute: (method: string, route: string) => requests.add(`${method} ${route} 500`, 0),
    countSockets: (route: SocketRoute, change: 1 | -1) => openSockets.inc({ route }, change),
    setRedisConnected: (isConnected: boolean) => redisConnected.set(+isConnected),
    countDroppedFrame: (route: SocketRoute) => droppedFrames.inc({ route }),
  };
}

export type Metrics = ReturnType<typeof createMetrics>;
