import { IncomingMessage, maxHeaderSize } from 'node:http';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from 'fastify';
import { serializerCompiler } from 'fastify-type-provider-zod';
import { type DestinationStream, pino } from 'pino';
import { z } from 'zod';
import { validator } from '../api/validate.ts';
import type { Settings } from '../runtime/settings.ts';
import { registerAccess } from './access.ts';
import { findStillPacked, unpackBodies } from './content-encoding.ts';
import { registerDocuments } from './documents/openapi.ts';
import { handleError, handleUnknownRoute } from './problems.ts';
import { registerProtocolErrors } from './protocol-errors.ts';
import { requestIdOf, trackRequest } from './request-log.ts';
import { registerOperations } from './routes/operations.ts';
import { registerSockets } from './routes/sockets.ts';
import { registerSolving } from './routes/solving.ts';
import { registerTracks } from './routes/tracks.ts';
import { registerViewer } from './routes/viewer.ts';
import { Service } from './service.ts';
import { acceptSockets } from './sockets/server.ts';

const LEAST_UPLOAD_MS = 5000;
const JSON_TYPES = /^application\/([\w.-]+\+)?json\s*(;|$)/i;

export interface AppOptions {
  /** Where log lines go in place of standard output. */
  readonly logStream?: DestinationStream;
}

/** Java's client and `curl --http2` offer an upgrade to HTTP/2, for which Node would drop the body. */
class UpgradesOnlyToWebSocket extends IncomingMessage {
  declare private isUpgradeOffered: boolean;

  get upgrade(): boolean {
    return (
      this.isUpgradeOffered && this.method === 'GET' && this.headers.upgrade?.toLowerCase() === 'websocket'
    );
  }

  set upgrade(isOffered: boolean) {
    this.isUpgradeOffered = isOffered;
  }
}

/** The whole service, not yet listening. */
export async function buildApp(settings: Settings, options: AppOptions = {}): Promise<FastifyInstance> {
  const logger: FastifyBaseLogger = pino({ level: settings.logLevel }, options.logStream);
  const service = new Service(settings, logger);
  const uploadMs = Math.max(settings.solveTimeoutMs, LEAST_UPLOAD_MS);
  const app = Fastify({
    loggerInstance: logger,
    // This also bounds the hook that drains the solves.
    pluginTimeout: 0,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: requestIdOf,
    bodyLimit: settings.maxBodyBytes,
    requestTimeout: uploadMs,
    trustProxy: settings.trustProxy,
    rewriteUrl: ({ url = '/' }) => withoutBasePath(url, settings.basePath),
    // The default would refuse a long channel's name. The limit on headers bounds it.
    routerOptions: { maxParamLength: maxHeaderSize },
    return503OnClosing: false,
    http: {
      IncomingMessage: UpgradesOnlyToWebSocket,
      connectionsCheckingInterval: 1000,
      requireHostHeader: false,
    },
    // See registerProtocolErrors.
    clientErrorHandler: () => undefined,
    frameworkErrors: (error, request, reply) => {
      trackRequest(service.metrics, request, reply);
      handleError(settings, error, request, reply);
    },
  });
  // Node gives a request the longer of its two time-outs.
  app.server.headersTimeout = Math.min(app.server.headersTimeout, uploadMs);

  // A body stays bytes until it is where it will be solved, and is parsed and checked there.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(JSON_TYPES, { parseAs: 'buffer' }, (request, body: Buffer, done) =>
    done(request.is404 ? null : findStillPacked(body), body),
  );
  unpackBodies(app, settings.maxBodyBytes);
  app.setValidatorCompiler(({ schema, httpPart }) =>
    httpPart === 'querystring' && schema instanceof z.ZodObject ? checkWith(validator(schema)) : () => true,
  );
  app.setSerializerCompiler(serializerCompiler);
  app.setErrorHandler(handleError.bind(undefined, settings));
  app.setNotFoundHandler((request, reply) => handleUnknownRoute(app, request, reply));
  app.decorateRequest('arrivedMs', 0);
  app.addHook('onRequest', (request, reply, done) => {
    trackRequest(service.metrics, request, reply);
    done();
  });
  app.addHook('onClose', () => service.close());
  app.addHook('onRoute', ({ method, url }) => {
    if (method === 'GET' || method === 'POST') service.metrics.addRoute(method, url);
  });
  await acceptSockets(app, service);
  registerProtocolErrors(app, service.metrics);
  const access = await registerAccess(app, settings);
  await registerDocuments(app, settings.basePath);
  registerSolving(app, service, access);
  registerSockets(app, service, access);
  registerTracks(app, service, access);
  registerOperations(app, service);
  await registerViewer(app, settings);
  return app;
}

/** Routes answer with the prefix and without, so a gateway may strip it or not, and probes need not know it. */
function withoutBasePath(url: string, basePath: string): string {
  if (!basePath || !url.startsWith(basePath)) return url;
  const rest = url.slice(basePath.length);
  return rest.startsWith('/') ? rest : rest === '' || rest.startsWith('?') ? `/${rest}` : url;
}

function checkWith(validate: (value: unknown) => unknown) {
  return (value: unknown) => {
    try {
      return { value: validate(value) };
    } catch (error) {
      return { error: error as Error };
    }
  };
}
