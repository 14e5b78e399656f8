import { truncateSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { noise } from '../../../test/support/data.js';
import { Desk, outcomeOf } from './support/command.js';

test.for(['SIGINT', 'SIGTERM'] as const)(
  '%s during create keeps the old archive and leaves nothing behind',
  async (signal) => {
    const desk = new Desk({ 'a.zip': 'old', huge: '' });
    truncateSync(desk.path('huge'), 2 ** 36);
    const child = desk.start('create a.zip huge --force');
    const outcome = outcomeOf(child);
    await vi
      .waitUntil(() => desk.files().length > 2, { timeout: 30_000, interval: 10 })
      .finally(() => child.kill(signal));
    expect(await outcome).toMatchObject({ signal, err: '' });
    expect([desk.files(), `${desk.read('a.zip')}`]).toEqual([['a.zip', 'huge'], 'old']);
  },
);

test('Ctrl-C while a pipe stalls leaves no half-written file', async () => {
  const desk = new Desk({ big: noise(2 ** 22), 'out/kept': '' });
  desk.ok('create a.zip big');
  const child = desk.start('extract - -d out');
  const outcome = outcomeOf(child);
  await new Promise((resolve) => child.stdin.write(desk.read('a.zip').subarray(0, 2 ** 21), resolve));
  await vi
    .waitUntil(() => desk.files('out').length > 1, { timeout: 30_000, interval: 10 })
    .finally(() => child.kill('SIGINT'));
  expect(await outcome).toMatchObject({ signal: 'SIGINT', err: '' });
  expect(desk.files('out')).toEqual(['kept']);
});
