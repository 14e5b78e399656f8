import { existsSync } from 'node:fs';
import { resolve as resolvePath } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Codec } from '@zipwright/core';
import { UsageError } from '../failure.js';

function isCodec(value: unknown): value is Codec {
  const { name, method, compress, decompress } = Object(value) as Partial<Codec>;
  return typeof name === 'string' && typeof method === 'number' && !!(compress ?? decompress);
}

/** A file, or else whatever a module in the working folder would get by importing `specifier`. */
async function locate(specifier: string): Promise<string> {
  if (/\.[cm]?[jt]s$/.test(specifier) && existsSync(specifier)) return pathToFileURL(specifier).href;
  // An ES module, which Node before 20.19 cannot `require`.
  const { resolve } = await import('import-meta-resolve');
  return resolve(specifier, pathToFileURL(resolvePath('index.js')).href);
}

/** The codecs of a --plugin module: its default export or, without one, its named exports. */
export async function loadPlugin(specifier: string): Promise<Codec[]> {
  let values: unknown[];
  try {
    const module = await import(await locate(specifier));
    const main = module.default?.default ?? module.default ?? module;
    // A CommonJS module's named exports arrive as one default object.
    const exported: unknown[] = typeof main === 'function' || isCodec(main) ? [main] : Object.values(main);
    const isFactory = (value: unknown): value is () => unknown =>
      typeof value === 'function' && (value === main || value.length === 0);
    values = await Promise.all(exported.map((value) => (isFactory(value) ? value() : value)));
  } catch (error) {
    const cause = String((error as Error)?.message ?? error).split(/\n| imported from /)[0];
    throw new UsageError(
      `Cannot load --plugin ${specifier}: ${cause}`,
      'Give a file, or a package that is installed in the working folder.',
    );
  }
  const codecs = values.flat().filter(isCodec);
  if (codecs.length) return codecs;
  throw new UsageError(
    `--plugin ${specifier} exports no codec`,
    'It must export a codec, an array of them, or a function that returns either.',
  );
}
