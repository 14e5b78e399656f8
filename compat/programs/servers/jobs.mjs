// What the routes of both servers do, and how they tell the trial what became of a request.
import { createHash, randomBytes } from 'node:crypto';
import { deflate } from '@zipwright/codec-deflate';
import { ZipError, ZipStreamReader } from '@zipwright/core';

export const options = { codecs: [deflate()], level: 1 };

const NOISE = randomBytes(1 << 18);
/** How much the current download's input has given, and how many inputs are open. */
export const inputs = { bytes: 0, open: 0 };

async function* noise(chunks, failure) {
  inputs.bytes = 0;
  inputs.open++;
  try {
    for (let count = 0; count < chunks; count++) {
      inputs.bytes += NOISE.length;
      yield NOISE;
    }
    if (failure) throw failure;
  } finally {
    inputs.open--;
  }
}

/** Fills an archive of each kind that can be downloaded. */
export const archives = {
  async ordinary(writer) {
    await writer.add('a.txt', 'Hello');
    await writer.add('noise', noise(12));
  },
  huge: (writer) => writer.add('noise', noise(4096)),
  failing: (writer) => writer.add('noise', noise(100, new Error('The disk failed'))),
};

/** The digest of each entry of an archive that is read as it arrives. With `first`, reading stops early. */
export async function readUpload(stream, { first, limit = Number.POSITIVE_INFINITY }) {
  const reader = await ZipStreamReader.open(stream, { ...options, limits: { totalSize: Number(limit) } });
  const digests = {};
  for await (const entry of reader.entries()) {
    digests[entry.name] = digest(await reader.bytes(entry));
    if (first) break;
  }
  return digests;
}

export const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

export function statusOf(error) {
  if (!(error instanceof ZipError) || error.code === 'IO_ERROR') return 500;
  return error.code === 'LIMIT_EXCEEDED' ? 413 : 400;
}

/** Does a request's work, and tells the trial how it ended. */
export async function reporting(id, work) {
  process.send({ id, event: 'start' });
  try {
    const result = await work();
    process.send({ id, event: 'end' });
    return result;
  } catch (error) {
    process.send({
      id,
      event: 'end',
      error: { code: error.code, actual: error.actual, message: error.message },
    });
    throw error;
  }
}
