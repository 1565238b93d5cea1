// The programs in test/types, compiled against the library's types and against a client made from openapi.json.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import openapiTS, { astToString } from 'openapi-typescript';
import ts from 'typescript';
import { afterAll, beforeAll, expect, it } from 'vitest';

const inRepository = (path) => new URL(`../../${path}`, import.meta.url);
const PROGRAMS = ['library', 'earlier-program', 'client', 'tracking'];
const fileOf = (name) => fileURLToPath(inRepository(`test/types/${name}.ts`));
const scratch = mkdtempSync(join(tmpdir(), 'echofix-types-'));
const [generated, wrong] = ['generated.ts', 'wrong.mts'].map((name) => join(scratch, name));
let program;

beforeAll(async () => {
  writeFileSync(generated, astToString(await openapiTS(inRepository('openapi/openapi.json'))));
  writeFileSync(wrong, "import { localize } from 'echofix';\nlocalize({ receivers: [] });");
  program = ts.createProgram([...PROGRAMS.map(fileOf), wrong], {
    strict: true,
    noEmit: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    allowImportingTsExtensions: true,
    paths: { echofix: [fileURLToPath(inRepository('src/index.ts'))], generated: [generated] },
  });
});
afterAll(() => rmSync(scratch, { recursive: true }));

const errorsOf = (file) =>
  ts.formatDiagnostics(
    ts.getPreEmitDiagnostics(program, program.getSourceFile(file)),
    ts.createCompilerHost({}),
  );

it.each(PROGRAMS)('test/types/%s.ts compiles', (name) => {
  expect(errorsOf(fileOf(name))).toBe('');
});

it('reports a program that is wrong', () => {
  expect(errorsOf(wrong)).toContain("Property 'measurements' is missing");
});
