import { testStorage } from '@zipwright/testkit';
import { test } from 'vitest';
import { type Site, site } from '../support/cluster.js';

export function contractSuite(): void {
  const sites = new WeakMap<object, Site>();
  const create = async (bytes: Uint8Array | undefined) => {
    const object = await site(bytes);
    const storage = object.storage();
    sites.set(storage, object);
    return storage;
  };
  testStorage(test, create, { replace: (storage, bytes) => sites.get(storage).put(bytes) });
}
