// Every call ends, and leaves nothing open.
import { PassThrough, Writable } from 'node:stream';
import {
  copyEntry,
  measureLayout,
  salvage,
  spanned,
  split,
  ZipEditor,
  ZipReader,
  ZipStreamReader,
  ZipWriter,
} from '@zipwright/core';
import { memory, memoryVolumes, unzipBytes, zipBytes } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { collect, noise, prose } from '../../../../test/support/data.js';
import { plugins } from '../support/plugins.js';
import { contents, open, verdicts, written } from '../support/reading.js';

const never = new Promise(() => {});
const large = noise(2_200_000);
const archive = await written(
  [
    ['small', prose(500)],
    ['large', large],
    ['locked', 'L', { password: 'p' }],
  ],
  { prefix: 'stub' },
);

/** A storage whose `nth` call never returns, and which aborts the signal then. It counts what is open. */
function stalling(nth: number) {
  const stop = new AbortController();
  const inner = memory(archive);
  const state = { open: 0, calls: 0, signal: stop.signal };
  const stall =
    (call) =>
    (...args) => {
      if (state.calls++ !== nth) return call(...args);
      setImmediate(() => stop.abort(new Error('stopped')));
      return never;
    };
  const counted = (release) => {
    let held = 1;
    state.open++;
    return () => {
      state.open -= held;
      held = 0;
      return release();
    };
  };
  const storage = {
    canKeep: true,
    recover: stall(async () => false),
    open: stall(async () => {
      const source = await inner.open();
      return { ...source, read: stall(source.read), close: counted(source.close) };
    }),
    begin: stall(async (options) => {
      const transaction = await inner.begin(options);
      const end = counted(async () => {});
      // An abort cannot cut a commit short, nor the opening that follows it.
      const commit = () => {
        state.calls = Number.POSITIVE_INFINITY;
        return transaction.commit().then(end);
      };
      return { ...transaction, commit, abort: end };
    }),
  };
  return { storage, state };
}

const withReader = (use) => async (storage, options) => {
  await using reader = await ZipReader.open(storage, options);
  await use(reader, options);
};

const jobs = {
  bytes: withReader((reader) => contents(reader)),
  stream: withReader((reader) => collect(reader.stream('large'))),
  validate: withReader((reader) => verdicts(reader)),
  measure: withReader((reader) => measureLayout(reader)),
  salvage: async (storage, options) => (await salvage(storage, options)).reader.close(),
  copy: withReader(async (reader, options) => {
    await using writer = await ZipWriter.create(memory(), options);
    for (const entry of reader.entries()) await copyEntry(writer, reader, entry);
    await writer.close();
  }),
  input: async (storage, options) => void (await zipBytes({ storage }, options)),
  edit: async (storage, options) => {
    await using editor = await ZipEditor.open(storage, options);
    await editor.add('new', 'N');
    await editor.commit();
  },
};

test('an abort ends any job at any stalled call of its storage, and nothing stays open', () => {
  const property = fc.asyncProperty(fc.constantFrom(...Object.keys(jobs)), fc.nat(11), async (job, nth) => {
    const { storage, state } = stalling(nth);
    const outcome = await jobs[job](storage, { ...plugins, password: 'p', signal: state.signal }).catch(
      (error) => error,
    );
    expect(outcome).toBe(state.signal.reason);
    await vi.waitFor(() => expect(state.open).toBe(0), { interval: 1 });
  });
  return fc.assert(property, { seed: 13, numRuns: 80, endOnFailure: true });
});

test.for([
  ['an archive', (storage, options) => ZipReader.open(storage, options).then((reader) => reader.close())],
  ['an input', (storage, options) => zipBytes({ storage }, options)],
])('%s is closed, however soon after its opening the abort comes', async ([, job]) => {
  for (let ticks = 0; ticks < 16; ticks++) {
    const stop = new AbortController();
    const close = vi.fn(async () => {});
    const abortLater = async () => {
      for (let tick = 0; tick < ticks; tick++) await undefined;
      stop.abort();
    };
    const source = { ...(await memory(archive).open()), close };
    const open = async () => {
      void abortLater();
      return source;
    };
    await job({ open }, { signal: stop.signal }).catch(() => {});
    await vi.waitFor(() => expect(close, `after ${ticks} ticks`).toHaveBeenCalled(), { interval: 1 });
  }
});

test('an abort does not wait for ever for an input that closes only after its stalled read', async () => {
  const source = { size: 1, read: vi.fn(() => never), close: vi.fn(() => never) };
  const writer = await ZipWriter.create(memory());
  const adding = writer.add('a', { open: async () => source });
  await vi.waitFor(() => expect(source.read).toHaveBeenCalled(), { interval: 1 });
  await writer.abort();
  await expect(adding).rejects.toMatchObject({ code: 'CANCELLED' });
  expect(source.close).toHaveBeenCalled();
});

test('an abort destroys a waiting Node stream that has a cancel method of its own', async () => {
  const stream = Object.assign(new PassThrough(), { cancel() {} });
  const writer = await ZipWriter.create(memory());
  const aborted = writer.abort();
  await expect(writer.add('a', stream)).rejects.toMatchObject({ code: 'CANCELLED' });
  await aborted;
  expect(stream.destroyed).toBe(true);
});

test('an abort ends the wait for an upload that has been promised', async () => {
  const opening = ZipStreamReader.open(never, { signal: AbortSignal.timeout(1) });
  await expect(opening).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('an abort ends a pipe from an entry whose storage has stalled', async () => {
  const source = { ...(await memory(archive).open()) };
  const reader = await ZipReader.open({ open: async () => source });
  const stop = new AbortController();
  source.read = () => {
    stop.abort();
    return never;
  };
  const piping = reader.stream('large').pipeTo(new WritableStream(), { signal: stop.signal });
  await expect(piping).rejects.toMatchObject({ name: 'AbortError' });
});

test.for([Number.NaN, -1, Number.POSITIVE_INFINITY])('a size hint of %d is no hint', async (sizeHint) => {
  const editor = await ZipEditor.open(memory());
  for (const name of ['a', 'b']) await editor.add(name, async () => name, { sizeHint });
  const onProgress = vi.fn();
  await editor.commit({ onProgress });
  expect(onProgress.mock.lastCall[0]).toMatchObject({ bytes: 2, totalBytes: undefined });
});

test('no further medium is asked for after an abort', async () => {
  const stop = new AbortController();
  const onVolume = vi.fn(() => {
    stop.abort();
    return 0;
  });
  const writer = await ZipWriter.create(spanned(memory(), { onVolume }), { signal: stop.signal });
  await expect(writer.add('a', 'A')).rejects.toMatchObject({ name: 'AbortError' });
  expect(onVolume).toHaveBeenCalledOnce();
});

test('a destination that has failed without being destroyed is refused', async () => {
  const sink = new Writable({ autoDestroy: false, write: (_, __, done) => done(new Error('full')) });
  await new Promise((resolve) => sink.on('error', resolve).write('x'));
  await expect(ZipWriter.create(sink)).rejects.toThrow('full');
});

test.for([
  ['a write of a storage', (begin) => ({ open() {}, begin: async () => ({ ...begin, write: () => never }) })],
  ['the end of a web stream', () => new WritableStream({ close: () => never })],
  ['a request for a medium', () => spanned(memory(), { onVolume: () => never })],
])('an abort ends the wait for %s', async ([, destination]) => {
  const signal = AbortSignal.timeout(30);
  const writing = async () => {
    const writer = await ZipWriter.create(destination({ abort: async () => {} }), { signal });
    await writer.add('a', 'A');
    await writer.close();
  };
  await expect(writing()).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a crowd of reads ends, and lets another archive finish first', async () => {
  const reader = await open(await zipBytes(Array.from({ length: 20_000 }, (_, index) => [`${index}`, 'x'])));
  const order = [];
  const crowd = Promise.all([...reader.entries()].map((entry) => reader.bytes(entry)));
  const other = unzipBytes(await zipBytes({ a: 'A' }));
  await Promise.all([crowd.then(() => order.push('crowd')), other.then(() => order.push('other'))]);
  expect(order).toEqual(['other', 'crowd']);
});

test('a read of a closed set opens no volume again', async () => {
  const store = memoryVolumes('a.zip', new Map());
  const writer = await ZipWriter.create(split(store, { size: 500_000 }));
  await writer.add('large', large);
  await writer.close();
  const reader = await ZipReader.open(store);
  const stream = reader.stream('large');
  await reader.close();
  await expect(collect(stream)).rejects.toThrow('closed');
});

describe('two open streams', () => {
  const targets = {
    writer: async (store) => [await ZipWriter.create(store), (writer) => writer.close()],
    editor: async (store) => [await ZipEditor.open(store), (editor) => editor.commit()],
    'editor that commits by itself': async (store) => [
      await ZipEditor.open(store, { commit: 'auto' }),
      () => {},
    ],
  };

  test.for(Object.keys(targets))(
    'are both served by the %s, in turns and closed in reverse',
    async (kind) => {
      const store = memory();
      const [target, finish] = await targets[kind](store);
      const streams = ['a', 'b'].map((name) => target.writable(name).getWriter());
      for (let round = 0; round < 2; round++) for (const stream of streams) await stream.write(large);
      for (const stream of streams.reverse()) await stream.close();
      await finish(target);
      const reader = await open(store.bytes());
      expect([...reader.entries()].map(({ name, size }) => [name, size])).toEqual([
        ['a', 4_400_000],
        ['b', 4_400_000],
      ]);
      expect(await verdicts(reader)).toEqual(['ok', 'ok']);
    },
  );

  test('do not hold up other changes of an editor, and one that fails takes only its own back', async () => {
    const editor = await ZipEditor.open(memory());
    const stream = editor.writable('a').getWriter();
    await editor.add('b', 'B');
    const committing = editor.commit();
    await stream.abort(new Error('gone'));
    await committing;
    expect(await contents(editor)).toEqual({ b: 'B' });
  });

  test('fail with the reason when a writer can hold no more', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    await using writer = await ZipWriter.create(memory());
    const [, second] = ['a', 'b'].map((name) => writer.writable(name).getWriter());
    await second.write(new Uint8Array(2 ** 26 + 1));
    const refused = expect(second.write(large)).rejects.toThrow('while a is open');
    await vi.advanceTimersByTimeAsync(5000);
    await refused;
  });
});
