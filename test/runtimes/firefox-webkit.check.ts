import type { RequestListener } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { type Ask, portableSuite, sameBytesAsNode } from './portable-suite.js';
import { BROWSER_NAMES, PLACES, SCRIPT_TAG, useRemote } from './remote.js';

const STRICT = "default-src 'none'; connect-src http://127.0.0.1:*; script-src 'self'";
const POLICIES: Record<string, string> = {
  '/strict': STRICT,
  '/fast': `${STRICT} 'wasm-unsafe-eval'; worker-src 'self' blob:`,
};

const pages: RequestListener = ({ url = '' }, response) => {
  const policy = POLICIES[url.split('?')[0]];
  if (!policy) return void response.writeHead(404).end();
  response.writeHead(200, { 'content-type': 'text/html', 'content-security-policy': policy });
  response.end(`<!doctype html>${SCRIPT_TAG}`);
};

describe.for(BROWSER_NAMES)('%s', (name) => {
  const { beAt, call } = useRemote(name, join(import.meta.dirname, 'browser-jobs.ts'), pages);

  function askIn(...place: Parameters<typeof beAt>): Ask {
    return async (request) => {
      await beAt(...place);
      return call('answer', request);
    };
  }

  describe('in a page that may have neither WebAssembly nor workers', () => {
    portableSuite(askIn('/strict'), { zstd: /WebAssembly/ });
  });

  describe.for(PLACES)('in a %s that may have both', (place) => {
    portableSuite(askIn('/fast', place));
    sameBytesAsNode(askIn('/fast', place));

    test('`await using` closes a reader, once esbuild has compiled it', async () => {
      await beAt('/fast', place);
      expect(await call('readAround')).toEqual(['A', expect.stringContaining('closed')]);
    });
  });
});
