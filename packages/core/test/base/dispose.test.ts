import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';

const contents = `
  import * as core from '@zipwright/core';
  import { memory, zipBytesSync } from '@zipwright/storage-memory';
  globalThis.result = (async () => {
    polyfill();
    const archive = zipBytesSync({ a: 'A' });
    const ended = [];
    const watched = (method, owner) => Object.assign(owner, { [method]: () => void ended.push(method) });
    {
      using a = watched('close', core.ZipReaderSync.open(memory(archive)));
      using b = watched('abort', core.ZipWriterSync.create(memory()));
      await using c = watched('close', await core.ZipReader.open(memory(archive)));
      await using d = watched('abort', await core.ZipWriter.create(memory()));
      await using e = watched('close', await core.ZipStreamReader.open([archive]));
      await using f = await core.ZipEditor.open(memory(archive));
    }
    return ended.join(' ');
  })();`;

const [{ text }] = buildSync({
  stdin: { contents, resolveDir: import.meta.dirname },
  bundle: true,
  target: 'es2022',
  write: false,
}).outputFiles;

const WITHOUT_SYMBOLS = `Symbol = Object.assign(Symbol.bind(), Object.fromEntries(
  Object.getOwnPropertyNames(Symbol).filter((name) => !/dispose|length|name/i.test(name)).map((name) => [name, Symbol[name]])));`;

test.for([
  ['lacks the symbols', ''],
  ['gets them from a late polyfill', 'Symbol.dispose = Symbol(); Symbol.asyncDispose = Symbol();'],
])('a compiled `using` ends every class in a runtime that %s', async ([, polyfill]) => {
  const globals = { TextEncoder, TextDecoder, AbortController, AbortSignal, performance, queueMicrotask };
  const script = `${WITHOUT_SYMBOLS} function polyfill() { ${polyfill} } ${text}; result`;
  expect(await runInNewContext(script, globals)).toBe('close abort close abort close');
});
