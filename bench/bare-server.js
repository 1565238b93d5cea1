// The yardstick for `bench/http.ts`: a fastify route that parses a body, logs a line and returns a fixed result.
import { randomUUID } from 'node:crypto';
import Fastify, { LogController } from 'fastify';
import { pino } from 'pino';

// Several in turn, since a few numbers take many times longer to print than the rest.
const texts = process.env.RESULTS.split('\n');
const results = texts.map((text) => JSON.parse(text));
let turn = 0;
const next = (list) => list[turn++ % list.length];
const app = Fastify({
  loggerInstance: pino({ level: process.env.LOG_LEVEL }),
  logController: new LogController({ disableRequestLogging: true }),
  genReqId: () => randomUUID(),
});

app.addHook('onResponse', ({ ip, method, url, log }, reply, done) => {
  const durationMs = Math.round(reply.elapsedTime * 1000) / 1000;
  log.info({ ip, method, path: url, status: reply.statusCode, durationMs }, 'request');
  done();
});
app.post('/localize', (_request, reply) => void reply.send(next(results)));
app.post('/serialised', (_request, reply) => void reply.type('application/json').send(next(texts)));
app.get('/metrics', () => {
  const { user, system } = process.cpuUsage();
  return `process_cpu_seconds_total ${(user + system) / 1e6}\n`;
});
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
