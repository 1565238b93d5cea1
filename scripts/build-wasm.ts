// `npm run wasm`: compiles the SIMD kernels, and embeds them so that the solver reads no file.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import * as diagnosis from '../src/diagnosis/thresholds.ts';
import * as graph from '../src/graph/thresholds.ts';
import { directions } from '../src/initialize/multi-start.ts';
import * as initialize from '../src/initialize/thresholds.ts';
import { PANEL } from '../src/kernels/kernel.ts';
import { layOut, LEGS, LOCAL_PAIR_SIZE, QUADRATIC } from '../src/kernels/layout.ts';
import { SINGULAR_PIVOT } from '../src/math/block.ts';
import { MAX_SWEEPS } from '../src/math/eigen.ts';
import { KNEE_SHARE } from '../src/model/measurements/sum-of-legs.ts';
import { NO_POSITION, PRIOR } from '../src/model/problem.ts';

const FOLDER = new URL('../src/kernels/', import.meta.url);
const read = (path) => readFileSync(new URL(path, FOLDER), 'utf8');

/** The general code's constants under their own names, so that the kernel's cannot drift from them. */
function writeConstants(
  constants = {
    ...graph,
    ...initialize,
    ...diagnosis,
    ...{
      PANEL,
      LEGS,
      QUADRATIC,
      LOCAL_PAIR_SIZE,
      SINGULAR_PIVOT,
      MAX_SWEEPS,
      KNEE_SHARE,
      NO_POSITION,
      PRIOR,
    },
  },
) {
  return Object.entries(constants)
    .filter(([, value]) => !Array.isArray(value))
    .map(([name, value]) =>
      typeof value === 'number'
        ? `export const ${name} = ${value};`
        : `export namespace ${name} {\n${writeConstants(value)}\n}`,
    )
    .join('\n');
}

/** A global for each of the layout's names, and the call that sets them all. */
function writeWorkspace() {
  const { numbers, integers, floats } = layOut({});
  const globals = Object.entries({ i32: numbers, Integers: integers, Floats: floats }).flatMap(
    ([type, names]) => Object.keys(names).map((name) => ({ name, type })),
  );
  return [
    "import { Floats, Integers } from './pairs';",
    ...globals.map(({ name, type }) => `export let ${name} = changetype<${type}>(0);`),
    'export function select(header: Integers): void {',
    ...globals.map(({ name, type }, at) => `${name} = changetype<${type}>(header[${at}]);`),
    '}',
  ].join('\n');
}

function writeDimension(dim) {
  return [
    `export const DIM = ${dim}, SPATIAL = ${dim === 3};`,
    `export const DIRECTION_COUNT = ${directions(dim).length};`,
    `export const DIRECTIONS = memory.data<f64>([${directions(dim)
      .flat()
      .map((value) => value.toExponential(14))}]);`,
  ].join('\n');
}

/** The folder as it is, and a copy of it in `2/` and `3/`, whose calls are exported with that digit after their names. */
function readSolverSources() {
  const written = Object.fromEntries(
    readdirSync(new URL('solver/', FOLDER)).map((file) => [
      file.replace(/\.as$/, ''),
      read(`solver/${file}`),
    ]),
  );
  const shared = {
    pairs: written.pairs,
    dense: written.dense,
    constants: writeConstants(),
    workspace: writeWorkspace(),
  };
  const calls = [...written.main.matchAll(/export \{ (.*) \}/g)].flatMap(([, names]) => names.split(', '));
  const sources = {
    ...shared,
    main: `export { factorRoot, invertRoot, solveByRoot, subtractPanel } from './dense';
      export { select } from './workspace';
      export const firstFreeByte = __heap_base;`,
  };
  for (const dim of [2, 3]) {
    for (const [name, text] of Object.entries({ ...written, ...shared, dimension: writeDimension(dim) }))
      sources[`${dim}/${name}`] = name in shared ? `export * from '../${name}';` : text;
    sources.main += `export { ${calls.map((name) => `${name} as ${name}${dim}`)} } from './${dim}/main';`;
  }
  return sources;
}

/** `sources` gives the text of each module by its name. `main` is the entry. */
export const KERNELS = [
  {
    name: 'SWEEP_BASE64',
    from: 'particle/sweep.as',
    embedded: new URL('generated/particle.ts', FOLDER),
    sources: () => ({ main: read('particle/sweep.as') }),
  },
  {
    name: 'KERNEL_BASE64',
    from: 'solver/',
    embedded: new URL('generated/solver.ts', FOLDER),
    sources: readSolverSources,
  },
];

/** The text of the module that holds a kernel. */
export async function buildEmbedded({ name, from, sources }) {
  const texts = sources();
  const flags = '--enable simd -O3 --runtime stub --importMemory --noExportMemory --noAssert';
  let binary;
  const { error, stderr } = await asc.main(['main.ts', '--outFile', 'binary', ...flags.split(' ')], {
    readFile: (file) => texts[file.replace(/\.ts$/, '')] ?? null,
    writeFile: (_, bytes) => void (binary = bytes),
    listFiles: () => [],
  });
  if (error) throw new Error(stderr.toString());
  const lines = Buffer.from(binary)
    .toString('base64')
    .replace(/.{100}/g, '$&\n')
    .trimEnd();
  return `// Written by \`npm run wasm\` from ${from}. Do not edit.\nexport const ${name}: string = \`\n${lines}\`;\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const kernel of KERNELS) writeFileSync(kernel.embedded, await buildEmbedded(kernel));
}
