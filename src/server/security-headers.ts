import fastifyHelmet from '@fastify/helmet';
import Fastify, { type FastifyInstance } from 'fastify';
import { tileSources } from '../runtime/tile-address.ts';

/** Helmet builds its policy anew for every request, which costs more than a small solve. So it is asked once. */
export async function addSecurityHeaders(app: FastifyInstance, tileUrl?: string): Promise<void> {
  const headers = await askHelmet(["'self'", 'data:', ...tileSources(tileUrl)]);
  app.addHook('onRequest', (_request, reply, done) => {
    reply.headers(headers);
    done();
  });
}

async function askHelmet(imgSrc: string[]) {
  const probe = Fastify();
  // TLS is the gateway's affair. These four would break the pages, or be ignored noisily, over plain HTTP.
  await probe.register(fastifyHelmet, {
    contentSecurityPolicy: { directives: { imgSrc, upgradeInsecureRequests: null } },
    strictTransportSecurity: false,
    crossOriginOpenerPolicy: false,
    originAgentCluster: false,
  });
  probe.get('/', (_request, reply) => ({ ...reply.raw.getHeaders() }));
  return (await probe.inject('/')).json<Record<string, string>>();
}
