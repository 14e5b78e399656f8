import { test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { expectOpensslAgrees, FAMILIES } from '../chains.js';

test.for(Object.entries(FAMILIES))(
  '%s: openssl verify agrees on many chains',
  async ([, family], context) => {
    needTools(context, 'openssl');
    await expectOpensslAgrees(family, 2, 120);
  },
);
