import { defineConfig } from 'vite';

const SERVICE = `http://127.0.0.1:${process.env.PORT ?? 8080}`;

export default defineConfig(({ command }) => ({
  root: 'src/viewer',
  // Relative addresses, so that one build serves under any BASE_PATH.
  base: './',
  // `npm pack` prints the tarball's name after the build, and scripts read it.
  logLevel: command === 'build' ? 'warn' : 'info',
  build: {
    outDir: '../../dist/viewer',
    emptyOutDir: true,
    modulePreload: false,
    assetsInlineLimit: 0,
    license: { fileName: 'licenses.md' },
  },
  // `npm run dev:viewer` reloads the page on a change, and leaves the solving to a running service.
  server: { proxy: { '^/(ws|localize|simulate|bound|docs)': { target: SERVICE, ws: true } } },
}));
