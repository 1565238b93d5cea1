import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports run one way, down this list. Folders in one layer do not import each other. */
const LAYERS = [
  ['cli'],
  ['server', 'viewer'],
  ['runtime'],
  ['api'],
  ['association', 'analysis'],
  ['engines'],
  ['model'],
  ['math'],
];
const FIRST_PORTABLE_LAYER = LAYERS.findIndex((layer) => layer.includes('api'));

const NODE_AND_HTTP = {
  regex: `^(node:.*|${builtinModules.join('|')}|fastify.*|@fastify/.*|ws|pino|piscina|prom-client)$`,
  message: 'Nothing below runtime/ imports Node or HTTP.',
};

const SOLVER = {
  regex: '^(\\.\\./)+(runtime|api|association|analysis|engines)/',
  allowTypeImports: true,
  message: 'The viewer asks the service: of the solver it takes only types.',
};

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
  { ignores: ['dist/', 'coverage/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  // These hand functions to a page.
  { files: ['bench/viewer.ts', 'test/**/viewer*.ts'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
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
  importRules(['src/index.ts'], LAYERS.slice(0, FIRST_PORTABLE_LAYER).flat(), true),
);
