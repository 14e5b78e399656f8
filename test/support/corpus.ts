import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { TestContext } from 'vitest';
import { absent } from './tools.js';

export interface CorpusArchive {
  file: string;
  path: string;
  needs: string[];
  password?: string;
  encoding?: string;
  comment?: string;
  entries: { name: string; type: string; size: number; sha256?: string; mtime?: string }[];
}

const folder = resolve(process.env.ZIPWRIGHT_CORPUS ?? join(import.meta.dirname, '../../../shared/corpus'));
const manifest = join(folder, 'manifest.json');

/** The archives of the conformance corpus; none when it is absent. */
export const corpus: CorpusArchive[] = existsSync(manifest)
  ? JSON.parse(readFileSync(manifest, 'utf8')).map((item) => ({ ...item, path: join(folder, item.file) }))
  : [];

/** Declares that a test reads the corpus. */
export function needCorpus(context: TestContext): void {
  if (process.env.ZIPWRIGHT_CORPUS === 'none') context.skip('ZIPWRIGHT_CORPUS is none');
  if (corpus.length === 0) absent(context, 'the corpus (ZIPWRIGHT_CORPUS)');
}
