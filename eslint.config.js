import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import noImportCycles from './scripts/no-import-cycles.js';

/** Imports run one way, down this list. Folders in one layer do not import each other. */
const LAYERS = [
  ['demo'],
  ['cli'],
  ['server', 'viewer'],
  ['runtime'],
  ['api'],
  ['association', 'tracking', 'analysis'],
  ['pipeline'],
  ['engines'],
  ['hypotheses'],
  ['diagnosis'],
  ['initialize'],
  ['graph'],
  ['kernels'],
  ['model'],
  ['math'],
];
const depthOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
const foldersBetween = (top, bottom) => LAYERS.slice(depthOf(top), depthOf(bottom) + 1).flat();
const FIRST_PORTABLE_LAYER = depthOf('api');

const NODE_AND_HTTP = {
  regex: `^(node:.*|${builtinModules.join('|')}|fastify.*|@fastify/.*|ws|pino|piscina|prom-client)$`,
  message: 'Nothing below runtime/ imports Node or HTTP.',
};

const SOLVER = {
  regex: `^(\\.\\./)+(${foldersBetween('runtime', 'kernels').join('|')})/`,
  allowTypeImports: true,
  message: 'The viewer asks the service: of the solver it takes only types.',
};

const DECLARATION = ':matches(Program, Program > ExportNamedDeclaration) > VariableDeclaration';
const ALLOCATION = ':matches(NewExpression, CallExpression[callee.name=/^(floats|integers)$/])';
/** A constant table is written with `.of` or `.from`, and a measurement model holds nothing that changes. */
const MODULE_STATE = [
  `${DECLARATION}[kind!='const']`,
  `${DECLARATION} ${ALLOCATION}:not(:function *, [callee.name='SumOfLegs'])`,
  `${DECLARATION} CallExpression[callee.property.name='map'] > Identifier[name=/^(floats|integers)$/]`,
  `PropertyDefinition[static=true] > ${ALLOCATION}`,
].map((selector) => ({
  selector,
  message: 'Scratch and state belong to an object of one solve, not to a module.',
}));

function importRules(files, forbiddenFolders, isPortable) {
  const upward = {
    regex: `^(\\./|(\\.\\./)+)(${forbiddenFolders.join('|')})/`,
    message: 'Imports run one way: see docs/architecture.md.',
  };
  const patterns = [...(forbiddenFolders.length > 0 ? [upward] : []), ...(isPortable ? [NODE_AND_HTTP] : [])];
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-globals': ['error', ...(isPortable ? ['process', 'Buffer', 'require'] : [])],
    },
  };
}

export default defineConfig(
  { ignores: ['dist/', '.compiled/', 'coverage/', 'src/kernels/generated/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  // These hand functions to a page.
  { files: ['bench/viewer.ts', 'test/**/viewer*.ts'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: { 'local/no-import-cycles': 'error' },
  },
  {
    files: foldersBetween('association', 'math').map((folder) => `src/${folder}/**/*.ts`),
    rules: { 'no-restricted-syntax': ['error', ...MODULE_STATE] },
  },
  LAYERS.flatMap((layer, depth) =>
    layer.map((folder) => {
      const forbidden = LAYERS.slice(0, depth + 1)
        .flat()
        .filter((other) => other !== folder);
      const isPortable = depth >= FIRST_PORTABLE_LAYER || folder === 'viewer';
      return importRules([`src/${folder}/**/*.{ts,tsx}`], forbidden, isPortable);
    }),
  ),
  {
    files: ['src/viewer/**'],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [SOLVER] }] },
  },
  // The tracking preset invents its scans in the page. They are still tracked by the service.
  {
    files: ['src/viewer/live/state/simulation.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { patterns: [{ ...SOLVER, regex: `${SOLVER.regex}(?!simulate-scans\\.ts$)` }] },
      ],
    },
  },
  // A time of arrival must read in the page as the service reads it.
  {
    files: ['src/viewer/display/arrivals.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { patterns: [{ ...SOLVER, regex: `${SOLVER.regex}(?!request/arrival-time\\.ts$)` }] },
      ],
    },
  },
  importRules(['src/index.ts'], LAYERS.slice(0, FIRST_PORTABLE_LAYER).flat(), true),
);
