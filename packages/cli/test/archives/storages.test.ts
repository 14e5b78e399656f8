import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { prose } from '../../../../test/support/data.js';
import { outcomeOf } from '../support/command.js';
import { withSample } from '../support/samples.js';

test('a URL is read, and its secrets stay out of errors', async () => {
  const desk = withSample();
  const server = createServer(({ url }, response) => {
    if (url?.startsWith('/absent')) response.statusCode = 404;
    response.end(url?.startsWith('/a.zip') ? desk.read('a.zip') : prose(100));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const base = `http://user:secret@127.0.0.1:${(server.address() as AddressInfo).port}`;
  const run = (line: string) => outcomeOf(desk.start(line));
  const [read, merged, large, ...failures] = await Promise.all([
    run(`cat ${base}/a.zip three.md`),
    run(`merge copy.zip ${base}/a.zip`),
    run(`list ${base}/a.zip --max-download 10`),
    run(`list ${base}/absent.zip?token=secret`),
    run(`list ${base}/text?token=secret`),
    run(`remove ${base}/a.zip?token=secret d`),
  ]);
  expect([read.out, merged.status]).toEqual(['third', 0]);
  expect(large.err).toContain('--max-download');
  expect(failures.map(({ status }) => status)).toEqual([1, 1, 2]);
  for (const { err } of failures) expect(err).toMatch(/^(?!.*secret).*127\.0\.0\.1/s);
});
