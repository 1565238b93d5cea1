import type { FastifyInstance } from 'fastify';
import { type Environment, readSettings, type Settings } from '../runtime/settings.ts';
import { buildApp } from '../server/app.ts';
import { CommandError, EXIT_FAILED } from './exit.ts';

/** Resolves once the service listens. It then runs until SIGINT or SIGTERM. */
export async function serve(environment: Environment): Promise<void> {
  const app = await listen(readSettings(environment));
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      app.log.info({ signal }, 'shutting down');
      void app.close();
    });
  }
}

export async function listen(settings: Settings): Promise<FastifyInstance> {
  const { host, port } = settings;
  const app = await buildApp(settings);
  try {
    await app.listen({ host, port });
  } catch (error) {
    await app.close();
    throw new CommandError(
      EXIT_FAILED,
      `cannot listen on HOST ${host}, PORT ${port}: ${(error as Error).message}`,
    );
  }
  return app;
}
