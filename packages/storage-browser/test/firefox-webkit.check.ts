import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { BROWSER_NAMES, PLACES, useRemote } from '../../../test/runtimes/remote.js';
import { needTools } from '../../../test/support/tools.js';
import { namesIn, opfsSuite, takeUpload } from './opfs-suite.js';

beforeEach((context) => needTools(context, 'unzip'));

describe.for(BROWSER_NAMES)('%s', (name) => {
  const { beAt, goTo, call } = useRemote(
    name,
    join(import.meta.dirname, 'page.ts'),
    async (request, response) => {
      if (request.method === 'POST') await takeUpload(request);
      response.end();
    },
  );

  describe.for(PLACES)('in a %s', (place) => {
    beforeEach(() => beAt('/', place));

    opfsSuite(call);

    test('a stale `File` gives an error, and never wrong content', async () => {
      const code = await call('readStale', 'stale.zip', 'rewritten', true);
      // WebKit gives other bytes with no error, so that they look like damage.
      expect(code).toMatch(name === 'WebKit' ? /^[A-Z_]+$/ : /^SOURCE_CHANGED$/);
    });

    test('a page that is left during a write leaves the old archive', async () => {
      await call('startReplacing', 'left.zip');
      await goTo('/', place);
      expect(await namesIn(call, 'left.zip')).toEqual(['old']);
    });
  });
});
