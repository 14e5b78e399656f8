// Each action takes the file that describes the cluster, or - for HTTP, an endpoint and a key.
import { deflate } from '@zipwright/codec-deflate';
import { copyEntry, ZipReader, ZipWriter } from '@zipwright/core';
import { extractAll } from '@zipwright/storage-fs';
import { http } from '@zipwright/storage-http';
import { BUCKET as bucket, connect, list } from './remote-client.js';

const options = { codecs: [deflate()] };

async function inBucket(cluster, endpoint) {
  const connection = await connect(cluster, endpoint);
  const { client } = connection;
  const library = await import('@zipwright/storage-s3');
  const object = (key) => library.s3({ client, bucket, key });
  return { ...library, connection, object, under: (prefix) => ({ client, bucket, prefix }) };
}

async function open(cluster, endpoint, key) {
  const storage =
    cluster === '-' ? http(`${endpoint}/${key}`) : (await inBucket(cluster, endpoint)).object(key);
  return ZipReader.open(storage, options);
}

export async function extract(cluster, endpoint, key, folder) {
  const reader = await open(cluster, endpoint, key);
  await extractAll(reader, folder);
  await reader.close();
}

export async function readRandom(cluster, endpoint, key, count, atOnce) {
  const reader = await open(cluster, endpoint, key);
  let seed = 1;
  let left = Number(count);
  let bytes = 0;
  const lane = async () => {
    while (left-- > 0) {
      seed = (seed * 48_271) % 2_147_483_647;
      // The first entry is the folder.
      const { length } = await reader.bytes(reader.entryAt(1 + (seed % (reader.count - 1))));
      bytes += length;
    }
  };
  await Promise.all(Array.from({ length: Number(atOnce) }, lane));
  await reader.close();
  return `${bytes}`;
}

export async function readAtOnce(cluster, endpoint, key) {
  const reader = await open(cluster, endpoint, key);
  let bytes = 0;
  const read = async (entry) => {
    for await (const { length } of reader.chunks(entry)) bytes += length;
  };
  await Promise.all([...reader.entries()].map(read));
  await reader.close();
  return `${bytes}`;
}

export async function zip(cluster, endpoint, folder) {
  const { zipPrefix, object, under } = await inBucket(cluster, endpoint);
  await zipPrefix(under(folder), object('made.zip'), options);
}

export async function zipByAdd(cluster, endpoint, folder) {
  const { connection, object } = await inBucket(cluster, endpoint);
  const writer = await ZipWriter.create(object('made.zip'), options);
  for (const { Key } of await list(connection, folder)) writer.add(Key, object(Key));
  await writer.close();
}

export async function unzip(cluster, endpoint, key) {
  const { unzipToPrefix, object, under } = await inBucket(cluster, endpoint);
  const { bytes } = await unzipToPrefix(object(key), under('unzipped'), {
    ...options,
    existing: 'overwrite',
  });
  return `${bytes}`;
}

export async function merge(cluster, endpoint, key) {
  const { object } = await inBucket(cluster, endpoint);
  const reader = await ZipReader.open(object(key));
  const writer = await ZipWriter.create(object('made.zip'));
  for (const entry of reader.entries()) copyEntry(writer, reader, entry);
  await writer.close();
  await reader.close();
}
