// `npm run wasm`: compiles the particle engine's SIMD kernel, and embeds it so that the engine reads no file.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const FOLDER = new URL('../src/engines/particle/tables/', import.meta.url);
export const EMBEDDED = new URL('sweep-bytes.ts', FOLDER);

/** The text of the module that holds the kernel. */
export async function buildEmbedded(): Promise<string> {
  const { error, stderr, binary } = await asc.compileString(
    readFileSync(new URL('sweep.as', FOLDER), 'utf8'),
    {
      enable: ['simd'],
      optimizeLevel: 3,
      runtime: 'stub',
      importMemory: true,
      noExportMemory: true,
      noAssert: true,
    },
  );
  if (error || !binary) throw new Error(stderr.toString());
  const lines = Buffer.from(binary)
    .toString('base64')
    .replace(/.{100}/g, '$&\n')
    .trimEnd();
  return `// Written by \`npm run wasm\` from sweep.as. Do not edit.\nexport const SWEEP_BASE64: string = \`\n${lines}\`;\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(EMBEDDED, await buildEmbedded());
