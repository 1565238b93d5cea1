// /docs in Chromium.
import { expect, it } from 'vitest';
import { useViewer } from '../support/viewer.ts';

const viewer = useViewer();

it('groups the routes, shows no logo, and answers every "Try it out"', async () => {
  const { page } = await viewer.open('/docs');
  const posts = page.locator('.opblock-post');
  await expect.poll(() => posts.count()).toBe(7);
  expect(await page.locator('.opblock-tag > a').allInnerTexts()).toEqual([
    'Solving',
    'Tracking',
    'Planning',
    'Operations',
  ]);
  expect(await page.locator('.topbar, img').count()).toBe(0);
  for (const post of await posts.all()) {
    await post.locator('.opblock-summary-control').click();
    await post.getByRole('button', { name: 'Try it out' }).click();
    await post.getByRole('button', { name: 'Execute' }).click();
    expect(await post.locator('.live-responses-table tbody .response-col_status').innerText()).toBe('200');
    await post.locator('.opblock-summary-control').click();
  }
});
