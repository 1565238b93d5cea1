// The viewer's page and its files, as Vite built them. They hold no data, so they need no key.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import type { Settings } from '../../runtime/settings.ts';
import { refuse } from '../problems.ts';

/** The same folder whether this file runs from `src/` or from `dist/`. */
const BUILT_FOLDER = fileURLToPath(new URL('../../../dist/viewer', import.meta.url));
const NOT_BUILT = 'The viewer is not built. Run `npm run build`, then start the service again.';
const HIDDEN = { schema: { hide: true } };

function metaTag(name: string, content: string): string {
  const escaped = content.replace(/["&<>]/g, (character) => `&#${character.codePointAt(0)};`);
  return `<meta name="${name}" content="${escaped}" />`;
}

export async function registerViewer(
  app: FastifyInstance,
  { basePath, tiles }: Pick<Settings, 'basePath' | 'tiles'>,
  folder = BUILT_FOLDER,
): Promise<void> {
  const index = join(folder, 'index.html');
  if (!existsSync(index)) {
    app.get('/', HIDDEN, (_request, reply) => refuse(reply, 404, NOT_BUILT));
    return;
  }
  // The page's addresses are relative, and would miss the prefix from `/prefix` with no slash after it.
  const base = basePath && `<base href="${basePath}/" />`;
  const tileTags = tiles.url
    ? metaTag('tile-url', tiles.url) + metaTag('tile-attribution', tiles.attribution)
    : '';
  const page = readFileSync(index, 'utf8').replace('<head>', () => `<head>${base}${tileTags}`);
  app.get('/', HIDDEN, (_request, reply) =>
    reply.type('text/html; charset=utf-8').header('cache-control', 'no-cache').send(page),
  );
  await app.register(fastifyStatic, {
    root: join(folder, 'assets'),
    prefix: '/assets/',
    wildcard: false,
    index: false,
    decorateReply: false,
    // Each name holds a hash of its content.
    immutable: true,
    maxAge: '1y',
  });
}
