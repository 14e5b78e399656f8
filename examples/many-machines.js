// Zips a prefix into one archive, or unzips an archive into a prefix, on as many machines as run `work`. BullMQ
// spreads the jobs, and gives those of a worker that has died to another. So every job can be done twice.
// The usual AWS variables or files configure the client, and REDIS_URL names the queue's server.
import { randomUUID } from 'node:crypto';
import { parseArgs } from 'node:util';
import { DeleteObjectCommand, HeadObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import { deflate } from '@zipwright/codec-deflate';
import { copyEntry, normalizeName, ZipReader, ZipWriter } from '@zipwright/core';
import { s3, unzipToPrefix, zipPrefix } from '@zipwright/storage-s3';
import { FlowProducer, QueueEvents, Worker } from 'bullmq';
import { Redis } from 'ioredis';

const USAGE = `Usage: node many-machines.js work [--lock-ms MS]
       node many-machines.js zip BUCKET PREFIX KEY [--share ENTRIES]
       node many-machines.js unzip BUCKET KEY PREFIX [--share ENTRIES]`;
const QUEUE = 'archives';
/** A share also ends at this size. */
const SHARE_BYTES = 5e9;

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { share: { type: 'string', default: '10000' }, 'lock-ms': { type: 'string', default: '30000' } },
});
const client = new S3Client();
const options = { codecs: [deflate()], limits: { entries: 16e6, directorySize: 2 ** 31 } };
const connection = new Redis(process.env.REDIS_URL ?? 'redis://127.0.0.1', {
  maxRetriesPerRequest: null,
  lazyConnect: true,
});

/** @typedef {{ bucket: string, key: string, etag?: string, versionId?: string }} Archive */

/** The archive of the last job. A large directory is not worth loading for each. @type {[string, ZipReader] | undefined} */
let opened;

/** @param {Archive} archive */
async function openOnce(archive) {
  const id = JSON.stringify(archive);
  if (opened?.[0] !== id) {
    await opened?.[1].close();
    opened = undefined;
    opened = [id, await ZipReader.open(s3({ client, ...archive }), options)];
  }
  return opened[1];
}

const JOBS = {
  /** @param {{ bucket: string, prefix: string, key: string, startAfter?: string, endAt: string }} job */
  shard: ({ bucket, prefix, key, startAfter, endAt }) =>
    zipPrefix({ client, bucket, prefix }, s3({ client, bucket, key }), { ...options, startAfter, endAt }),

  /** @param {{ bucket: string, key: string, shards: string[] }} job */
  async join({ bucket, key, shards }) {
    const writer = await ZipWriter.create(s3({ client, bucket, key }));
    try {
      for (const shard of shards) {
        const reader = await ZipReader.open(s3({ client, bucket, key: shard }));
        const copies = Array.from(reader.entries(), (entry) => copyEntry(writer, reader, entry));
        await Promise.all(copies).finally(() => reader.close());
      }
      await writer.close();
    } finally {
      await writer.abort();
    }
  },

  /** @param {{ archive: Archive, prefix: string, start: number, end: number, implied: number[] }} job */
  async extract({ archive, prefix, start, end, implied }) {
    const leftOut = new Set(implied);
    await unzipToPrefix(
      await openOnce(archive),
      { client, bucket: archive.bucket, prefix },
      {
        filter: ({ index }) => index >= start && index < end && !leftOut.has(index),
        // A second try finds the objects of the first.
        existing: 'overwrite',
      },
    );
  },

  async done() {},
};

/** Queues the jobs, the first of them for when all others are done, and waits. @param {...{ name: string, data: object }} jobs */
async function run(...jobs) {
  const events = new QueueEvents(QUEUE, { connection });
  const flows = new FlowProducer({ connection });
  const [last, ...children] = jobs.map((job, index) => ({
    ...job,
    queueName: QUEUE,
    opts: { attempts: 3, failParentOnFailure: index > 0 },
  }));
  try {
    await events.waitUntilReady();
    await (await flows.add({ ...last, children })).job.waitUntilFinished(events);
  } finally {
    await Promise.all([events.close(), flows.close()]);
    connection.disconnect();
  }
}

/** Cuts a list into shares, and gives the last item of each. @template {{ size: number }} T @param {AsyncIterable<T> | Iterable<T>} items */
async function cut(items) {
  /** @type {T[]} */
  const ends = [];
  let count = Number.POSITIVE_INFINITY;
  let bytes = 0;
  for await (const item of items) {
    if (count >= Number(values.share) || bytes >= SHARE_BYTES) [count, bytes] = [0, 0];
    else ends.pop();
    ends.push(item);
    count++;
    bytes += item.size;
  }
  return ends;
}

/** @param {string} bucket @param {string} folder @param {string} key */
async function zip(bucket, folder, key) {
  const prefix = folder.replace(/[^/]$/, '$&/');
  if (key.startsWith(prefix)) throw new Error('The archive and its shards must lie outside the prefix');
  async function* objects() {
    for await (const { Contents = [] } of paginateListObjectsV2(
      { client },
      { Bucket: bucket, Prefix: prefix },
    ))
      yield* Contents.map(({ Key = '', Size = 0 }) => ({ key: Key, size: Size }));
  }
  const ends = await cut(objects());
  if (ends.length === 0) throw new Error(`There is nothing under ${prefix}`);
  const id = randomUUID();
  const shards = ends.map((_, index) => `${key}.shards/${id}/${index}.zip`);
  await run(
    { name: 'join', data: { bucket, key, shards } },
    ...shards.map((shard, index) => ({
      name: 'shard',
      data: { bucket, prefix, key: shard, startAfter: ends[index - 1]?.key, endAt: ends[index].key },
    })),
  );
  for (const Key of shards) await client.send(new DeleteObjectCommand({ Bucket: bucket, Key }));
}

/**
 * A worker sees only its share, so this checks the keys of all shares together. It gives the indexes of the folder
 * entries that need no object, since another key lies in them.
 * @param {ZipReader} reader @param {string} key @param {string} prefix
 */
function checkKeys(reader, key, prefix) {
  const files = new Set();
  const filled = new Set();
  /** @type {Map<number, string>} */
  const folders = new Map();
  for (const { name, type, index } of reader.entries()) {
    // Links are skipped, and so is an entry for the root.
    if (type === 'symlink' || /^\.?\/+$/.test(name)) continue;
    const segments = normalizeName(name).split('/').filter(Boolean);
    const path = segments.join('/');
    for (let depth = 1; depth < segments.length; depth++) filled.add(segments.slice(0, depth).join('/'));
    if (type === 'directory') folders.set(index, path);
    else if (files.has(path)) throw new Error(`Two entries lead to ${prefix}${path}`);
    else if (prefix + path === key) throw new Error(`The entry ${name} would replace the archive`);
    else files.add(path);
  }
  for (const path of [...filled, ...folders.values()])
    if (files.has(path)) throw new Error(`The entries make both a file and a folder of ${prefix}${path}`);
  return [...folders].filter(([, path]) => filled.has(path)).map(([index]) => index);
}

/** @param {string} bucket @param {string} key @param {string} prefix */
async function unzip(bucket, key, prefix) {
  const { ETag: etag, VersionId: versionId } = await client.send(
    new HeadObjectCommand({ Bucket: bucket, Key: key }),
  );
  // Every worker reads this very version, or fails.
  const archive = { bucket, key, etag, versionId };
  const reader = await openOnce(archive);
  const implied = checkKeys(reader, key, prefix.replace(/[^/]$/, '$&/'));
  const ends = (await cut(reader.entries())).map(({ index }) => index + 1);
  await reader.close();
  await run(
    { name: 'done', data: {} },
    ...ends.map((end, share) => {
      const start = ends[share - 1] ?? 0;
      const own = implied.filter((index) => index >= start && index < end);
      return { name: 'extract', data: { archive, prefix, start, end, implied: own } };
    }),
  );
}

function work() {
  const lockDuration = Number(values['lock-ms']);
  const worker = new Worker(
    QUEUE,
    ({ name, id, data }) => {
      console.log(`${name} ${id}`);
      return JOBS[/** @type {keyof typeof JOBS} */ (name)](data);
    },
    { connection, lockDuration, stalledInterval: 1000, maxStalledCount: 3 },
  );
  worker.on('ready', () => console.log('ready'));
  worker.on('failed', (job, error) => console.error(`${job?.name} ${job?.id}: ${error.message}`));
}

const [command, bucket, from, to] = positionals;
if (command === 'work') work();
else if (command === 'zip' && to) await zip(bucket, from, to);
else if (command === 'unzip' && to) await unzip(bucket, from, to);
else {
  console.error(USAGE);
  process.exitCode = 2;
}
