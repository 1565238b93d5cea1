// `npm run wasm`: compiles the SIMD kernels, and embeds them so that the solver reads no file.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import * as schur from '../src/engines/cluster/schur.ts';
import * as modes from '../src/engines/diagnosis/modes.ts';
import * as screen from '../src/engines/diagnosis/screen.ts';
import * as layout from '../src/engines/simd/layout.ts';
import * as closedForm from '../src/engines/start/closed-form.ts';
import * as locator from '../src/engines/start/locator.ts';
import * as search from '../src/engines/start/search.ts';
import * as descend from '../src/engines/target/descend.ts';
import * as freeSensors from '../src/engines/target/free-sensors.ts';
import * as minima from '../src/engines/target/minima.ts';
import * as objective from '../src/engines/target/objective.ts';
import * as eigen from '../src/math/eigen.ts';
import * as sym3 from '../src/math/sym3.ts';
import * as problem from '../src/model/problem.ts';
import * as leg from '../src/model/ranges/leg.ts';

const ENGINES = new URL('../src/engines/', import.meta.url);
const read = (path) => readFileSync(new URL(path, ENGINES), 'utf8');

/** The general code's named constants, so that the kernel's cannot drift from them. */
function writeConstants() {
  return [
    layout,
    schur,
    modes,
    screen,
    closedForm,
    locator,
    search,
    descend,
    freeSensors,
    minima,
    objective,
    eigen,
    sym3,
    problem,
    leg,
  ]
    .flatMap((module) => Object.entries(module))
    .filter(([, value]) => typeof value === 'number')
    .map(([name, value]) => `export const ${name} = ${value};`)
    .join('\n');
}

/** A global for each of the layout's names, and the call that sets them all. */
function writeWorkspace() {
  const { numbers, integers, floats } = layout.layOut({});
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

function readPlanarSources() {
  const written = readdirSync(new URL('simd/kernel/', ENGINES))
    .filter((file) => file.endsWith('.as'))
    .map((file) => [file.slice(0, -3), read(`simd/kernel/${file}`)]);
  return { ...Object.fromEntries(written), constants: writeConstants(), workspace: writeWorkspace() };
}

/** `sources` gives the text of each module by its name. `main` is the entry. */
export const KERNELS = [
  {
    name: 'SWEEP_BASE64',
    from: 'sweep.as',
    embedded: new URL('particle/tables/sweep-bytes.ts', ENGINES),
    sources: () => ({ main: read('particle/tables/sweep.as') }),
  },
  {
    name: 'KERNEL_BASE64',
    from: 'kernel/',
    embedded: new URL('simd/bytes.ts', ENGINES),
    sources: readPlanarSources,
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
