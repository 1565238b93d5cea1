import { IncomingMessage } from 'node:http';
import fastifyWebsocket from '@fastify/websocket';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from 'fastify';
import { serializerCompiler } from 'fastify-type-provider-zod';
import { type DestinationStream, pino } from 'pino';
import { z } from 'zod';
import { validator } from '../api/validate.ts';
import { type Channels, LocalChannels } from '../runtime/channels.ts';
import type { Settings } from '../runtime/settings.ts';
import { registerDocuments } from './documents/openapi.ts';
import { handleError, handleUnknownRoute } from './problems.ts';
import { requestIdOf, trackRequest } from './request-log.ts';
import { registerOperations } from './routes/operations.ts';
import { registerSockets } from './routes/sockets.ts';
import { registerSolving } from './routes/solving.ts';
import { Service } from './service.ts';
import { closeSockets } from './sockets/outbox.ts';

const JSON_TYPES = /^application\/([\w.-]+\+)?json\s*(;|$)/i;

export interface AppOptions {
  /** Where log lines go in place of standard output. */
  readonly logStream?: DestinationStream;
  readonly channels?: Channels;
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
  const service = new Service(settings, options.channels ?? new LocalChannels());
  const logger: FastifyBaseLogger = pino({ level: settings.logLevel }, options.logStream);
  const app = Fastify({
    loggerInstance: logger,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: requestIdOf,
    bodyLimit: settings.maxBodyBytes,
    return503OnClosing: false,
    http: { IncomingMessage: UpgradesOnlyToWebSocket },
    frameworkErrors: (error, request, reply) => {
      trackRequest(service.metrics, request, reply);
      handleError(settings, error, request, reply);
    },
  });

  // A body stays bytes until it is where it will be solved, and is parsed and checked there.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(JSON_TYPES, { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.setValidatorCompiler(({ schema, httpPart }) =>
    httpPart === 'querystring' && schema instanceof z.ZodObject ? checkWith(validator(schema)) : () => true,
  );
  app.setSerializerCompiler(serializerCompiler);
  app.setErrorHandler(handleError.bind(undefined, settings));
  app.setNotFoundHandler((request, reply) => handleUnknownRoute(app, request, reply));
  app.addHook('onRequest', (request, reply, done) => {
    trackRequest(service.metrics, request, reply);
    done();
  });
  app.addHook('onClose', () => service.close());

  await app.register(fastifyWebsocket, {
    options: { maxPayload: settings.maxBodyBytes, allowSynchronousEvents: false },
    // `ws` has already closed the socket with the fitting code.
    errorHandler: (error, _socket, request) => request.log.debug({ err: error }, 'socket failed'),
    async preClose() {
      await service.drain();
      await closeSockets(app.websocketServer.clients);
    },
  });
  await registerDocuments(app);
  registerSolving(app, service);
  registerSockets(app, service);
  registerOperations(app, service);
  return app;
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
