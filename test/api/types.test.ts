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
const [generated, wrong, limits] = ['generated.ts', 'wrong.mts', 'limits.mts'].map((name) =>
  join(scratch, name),
);
let program;

beforeAll(async () => {
  writeFileSync(generated, astToString(await openapiTS(inRepository('openapi/openapi.json'))));
  writeFileSync(wrong, "import { localize } from 'echofix';\nlocalize({ receivers: [] });");
  writeFileSync(
    limits,
    `import type { LimitOptions, Limits, TrackLimits } from 'echofix';
    const ofSolves: Limits = {
      measurements: 1, targets: 1, sensors: 1, uncertainSensors: 1, links: 1, batchRequests: 1,
      mapPoints: 1, jsonDepth: 1, jsonValues: 1, work: 1, resultBytes: 1,
    };
    const ofTracking: Partial<TrackLimits> = { tracks: 1 };
    export const options: LimitOptions[] = [{ limits: ofSolves }, { limits: ofTracking }, { limits: { reports: 1 } }];`,
  );
  program = ts.createProgram([...PROGRAMS.map(fileOf), wrong, limits], {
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

it("takes an object without tracking's limits as `Limits`", () => {
  expect(errorsOf(limits)).toBe('');
});

it('reports a program that is wrong', () => {
  expect(errorsOf(wrong)).toContain("Property 'measurements' is missing");
});
