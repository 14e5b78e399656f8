import { browserFile } from '@zipwright/storage-browser';
import { expect, onTestFinished, test, vi } from 'vitest';

/** As in WebKit, every `File` that the handle has given reads what the file holds now. */
function unguardedHandle(lastModified: number) {
  const state = { bytes: new Uint8Array(300_000), lastModified, reads: 0 };
  function slice(start?: number, end?: number): Blob {
    state.reads++;
    return new Blob([state.bytes.slice(start, end)]);
  }
  const getFile = async () => ({ size: state.bytes.length, lastModified: state.lastModified, slice });
  return { state, storage: browserFile({ name: 'a.zip', getFile }) };
}

test('a change within one tick of the clock is noticed by the end of the file', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const { state, storage } = unguardedHandle(Date.now());
  const source = await storage.open();
  state.bytes.fill(1);
  await expect(source.read(0, 10)).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
});

test('for an older file the time is enough, and costs no read', async () => {
  const { state, storage } = unguardedHandle(0);
  const source = await storage.open();
  state.reads = 0;
  for (const offset of [0, 10, 20]) await source.read(offset, 10);
  expect(state.reads).toBe(1);
  state.bytes.fill(1);
  state.lastModified = Date.now();
  await expect(source.read(200_000, 10)).rejects.toMatchObject({ code: 'SOURCE_CHANGED' });
});
