// A stream that is still open is a change that is not whole yet. These cross it with everything else an editor does.
import { PassThrough } from 'node:stream';
import { ZipEditor } from '@zipwright/core';
import { memory, zipBytes } from '@zipwright/storage-memory';
import { describe, expect, test, vi } from 'vitest';
import { contents, open } from '../support/reading.js';

const archive = await zipBytes({ a: 'A', b: 'B' });

async function editing(options?) {
  const store = memory(archive);
  return { editor: await ZipEditor.open(store, options), stored: () => contents(open(store.bytes())) };
}

async function* failing() {
  yield 'half';
  throw new Error('gone');
}

describe('an editor that commits by itself', () => {
  const auto = { commit: 'auto' };

  test('has stored an entry when its add resolves, whatever other streams are being added', async () => {
    const { editor, stored } = await editing(auto);
    const [first, second] = [new PassThrough(), new PassThrough()];
    const adding = [editor.add('first', first), editor.add('second', second)];
    first.end('1');
    await adding[0];
    expect(await stored()).toEqual({ a: 'A', b: 'B', first: '1' });
    second.end('2');
    await adding[1];
  });

  test.for([
    ['fails', (stream) => stream.abort(new Error('gone'))],
    ['is cut off by disposing', (_, editor) => editor[Symbol.asyncDispose]()],
  ])('stores the changes that waited for a stream which %s', async ([, end]) => {
    const { editor, stored } = await editing(auto);
    const stream = editor.writable('open').getWriter();
    await editor.add('c', 'C');
    await end(stream, editor);
    await vi.waitFor(async () => expect(await stored()).toEqual({ a: 'A', b: 'B', c: 'C' }), 10_000);
  });

  test('closes after a stream that ends while other calls wait', async () => {
    const { editor, stored } = await editing(auto);
    const stream = editor.writable('c').getWriter();
    await stream.write('C');
    await Promise.all([stream.close(), editor.refresh(), editor.refresh(), editor.close()]);
    expect(await stored()).toEqual({ a: 'A', b: 'B', c: 'C' });
  });
});

test('after a rollback, no commit waits for a stream that is still open', async () => {
  const { editor, stored } = await editing();
  editor.writable('a');
  await editor.rollback();
  await editor.add('c', 'C');
  await editor.commit();
  expect(await stored()).toEqual({ a: 'A', b: 'B', c: 'C' });
});

test('a refused stream is not read on', async () => {
  const { editor } = await editing();
  const stream = new PassThrough();
  await expect(editor.add('a', stream, { replace: false })).rejects.toMatchObject({ code: 'DUPLICATE_NAME' });
  await vi.waitFor(() => expect(stream.destroyed).toBe(true), 10_000);
});

describe('a stream that fails', () => {
  test('leaves what it would have replaced, committed or pending', async () => {
    const { editor, stored } = await editing();
    await editor.add('b', 'new');
    for (const name of ['a', 'b', 'c']) await expect(editor.add(name, failing())).rejects.toThrow('gone');
    expect(editor.pending()).toEqual([{ kind: 'add', name: 'b' }]);
    await editor.commit();
    expect(await stored()).toEqual({ a: 'A', b: 'new' });
  });

  test('does not take back the removal of other entries', async () => {
    const { editor, stored } = await editing();
    const stream = editor.writable('c').getWriter();
    expect(await editor.remove(['b', 'c'])).toBe(2);
    await stream.abort(new Error('gone'));
    await editor.commit();
    expect(await stored()).toEqual({ a: 'A' });
  });

  test('costs no work for each earlier change', async () => {
    const { editor } = await editing();
    let applied = 0;
    // A rename looks at its options whenever it is applied.
    const options = Object.defineProperty({}, 'replace', { get: () => ++applied < 0 });
    await editor.rename('a', 'z', options);
    await editor.add('c', failing(), { onError() {} });
    expect(applied).toBe(1);
  });
});

describe('a lazy input that is left out', () => {
  const missing = () => Promise.reject(new Error('gone'));

  test('passes later changes on to the entry that stays', async () => {
    const { editor } = await editing();
    await editor.add('a', missing, { onError() {} });
    await editor.update('a', { mode: 0o600 });
    await editor.commit();
    expect([await editor.text('a'), editor.find('a').mode]).toEqual(['A', 0o600]);
  });

  test('leaves the entry that it was renamed over', async () => {
    const { editor, stored } = await editing();
    await editor.add('c', missing, { onError() {} });
    await editor.rename('c', 'a', { replace: true });
    await editor.commit();
    expect(await stored()).toEqual({ a: 'A', b: 'B' });
  });

  test("needs its own onError, and not one among the editor's options", async () => {
    const { editor, stored } = await editing({ onError() {} });
    await editor.add('a', missing);
    await expect(editor.commit()).rejects.toThrow('gone');
    expect(await stored()).toEqual({ a: 'A', b: 'B' });
  });
});
