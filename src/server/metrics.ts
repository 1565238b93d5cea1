// The only file that knows prom-client. Labels come from fixed sets, never from a user's text.
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { STATUSES } from '../engines/diagnosis/conclude.ts';
import { ENGINE_NAMES } from '../engines/index.ts';
import type { SolveReport } from '../runtime/task.ts';

const SECONDS_BUCKETS = [
  1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5,
  10, 30,
];
const SOCKET_ROUTES = ['/ws/localize', '/ws/watch'] as const;
export type SocketRoute = (typeof SOCKET_ROUTES)[number];

export function createMetrics(countHeld: () => number, hasRedis: boolean) {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  // Gauges named like counters, which promtool rejects.
  for (const kind of ['handles', 'requests', 'resources'])
    registry.removeSingleMetric(`nodejs_active_${kind}_total`);

  const solveSeconds = new Histogram({
    name: 'echofix_solve_duration_seconds',
    help: 'Time from a checked request to its result, without waiting or JSON.',
    labelNames: ['engine'],
    buckets: SECONDS_BUCKETS,
    registers,
  });
  const iterations = new Histogram({
    name: 'echofix_solve_iterations',
    help: 'Iterations that a solve took.',
    labelNames: ['engine'],
    buckets: [1, 2, 3, 4, 5, 7, 10, 15, 25, 50, 100, 250, 1000],
    registers,
  });
  const targets = new Counter({
    name: 'echofix_targets_total',
    help: 'Targets returned, by status.',
    labelNames: ['status'],
    registers,
  });
  const requests = new Counter({
    name: 'echofix_http_requests_total',
    help: 'HTTP requests answered, by route and status; 499 if the client left first.',
    labelNames: ['method', 'route', 'status'],
    registers,
  });
  const requestSeconds = new Histogram({
    name: 'echofix_http_request_duration_seconds',
    help: "Time from a request's headers to the end of its response.",
    labelNames: ['route'],
    buckets: SECONDS_BUCKETS,
    registers,
  });
  const openSockets = new Gauge({
    name: 'echofix_open_sockets',
    help: 'WebSockets open now.',
    labelNames: ['route'],
    registers,
  });
  const droppedFrames = new Counter({
    name: 'echofix_dropped_frames_total',
    help: 'Iteration frames not sent because the reader was behind.',
    labelNames: ['route'],
    registers,
  });

  new Gauge({
    name: 'echofix_pool_tasks',
    help: 'Solves that are on a worker thread or waiting for one.',
    registers,
    collect() {
      this.set(countHeld());
    },
  });
  const redisConnected = new Gauge({
    name: 'echofix_redis_connected',
    help: '1 while channels reach the other replicas.',
    registers: hasRedis ? registers : [],
  });

  // A series that starts at zero has a rate from its first event.
  for (const engine of ENGINE_NAMES)
    for (const histogram of [solveSeconds, iterations]) histogram.zero({ engine });
  for (const status of STATUSES) targets.inc({ status }, 0);
  for (const route of SOCKET_ROUTES)
    for (const metric of [openSockets, droppedFrames]) metric.inc({ route }, 0);

  return {
    contentType: registry.contentType,
    render: () => registry.metrics(),
    countSolve({ engine, seconds, iterations: count, statuses }: SolveReport): void {
      solveSeconds.observe({ engine }, seconds);
      iterations.observe({ engine }, count);
      for (const [status, amount] of Object.entries(statuses)) targets.inc({ status }, amount);
    },
    countRequest(method: string, route: string, status: number, seconds: number): void {
      requests.inc({ method, route, status });
      requestSeconds.observe({ route }, seconds);
    },
    countSockets: (route: SocketRoute, change: 1 | -1) => openSockets.inc({ route }, change),
    setRedisConnected: (isConnected: boolean) => redisConnected.set(+isConnected),
    countDroppedFrame: (route: SocketRoute) => droppedFrames.inc({ route }),
  };
}

export type Metrics = ReturnType<typeof createMetrics>;
