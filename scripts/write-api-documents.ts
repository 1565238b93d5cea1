// `npm run openapi`: writes the documents that the service serves into openapi/.
import { writeFile } from 'node:fs/promises';
import { readSettings } from '../src/runtime/settings.ts';
import { buildApp } from '../src/server/app.ts';

const app = await buildApp(readSettings({ LOG_LEVEL: 'silent', WORKERS: '1' }));
for (const name of ['openapi.json', 'asyncapi.json']) {
  const document = (await app.inject(`/${name}`)).json();
  await writeFile(new URL(`../openapi/${name}`, import.meta.url), `${JSON.stringify(document, null, 2)}\n`);
}
await app.close();
