// Each action takes the file that describes a local cluster, and a key. It prints what it cost.
import { createWriteStream, readFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { CreateBucketCommand, GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { s3 } from '@zipwright/storage-s3';

const bucket = 'bench';

async function counted(cluster, key, job) {
  Object.assign(process.env, JSON.parse(readFileSync(cluster, 'utf8')));
  const client = new S3Client({ forcePathStyle: true });
  const cost = { requests: 0, moved: 0 };
  const lengthOf = ({ headers }) => Number(headers['content-length'] ?? 0);
  client.middlewareStack.add(
    (next) => async (args) => {
      cost.requests++;
      cost.moved += lengthOf(args.request);
      const result = await next(args);
      if (args.request.method !== 'HEAD') cost.moved += lengthOf(result.response);
      return result;
    },
    { step: 'deserialize' },
  );
  await job(s3({ client, bucket, key }), client);
  client.destroy();
  return JSON.stringify(cost);
}

/** Stores a hundred small entries, and then `count` entries that together have `size` bytes. */
export function create(cluster, key, count, size) {
  return counted(cluster, key, async (storage, client) => {
    await client.send(new CreateBucketCommand({ Bucket: bucket }));
    const writer = await ZipWriter.create(storage);
    for (let index = 0; index < 100; index++) await writer.add(`small/${index}`, `Note ${index}`);
    const content = Buffer.alloc(size / count, 'content');
    for (let index = 0; index < count; index++) await writer.add(`data/${index}`, content);
    await writer.close();
  });
}

export function lookUp(cluster, key) {
  return counted(cluster, key, async (storage) => {
    const reader = await ZipReader.open(storage);
    await reader.text('small/0');
    await reader.close();
  });
}

export function readAll(cluster, key) {
  return counted(cluster, key, async (storage) => {
    const reader = await ZipReader.open(storage);
    for (const entry of reader.entries()) await reader.bytes(entry);
    await reader.close();
  });
}

/** Adds an entry at the end, or removes one near the start, where a short part must be padded. */
export function edit(cluster, key, action, strategy) {
  return counted(cluster, key, async (storage) => {
    const editor = await ZipEditor.open(storage, { strategy });
    if (action === 'add') await editor.add(`added/${editor.count}-${Date.now()}`, 'A note');
    else await editor.remove(editor.entryAt(1).name);
    await editor.commit();
    await editor.close();
  });
}

export function download(cluster, key, path) {
  return counted(cluster, key, async (_, client) => {
    const { Body } = await client.send(new GetObjectCommand({ Bucket: bucket, Key: key }));
    await pipeline(Body, createWriteStream(path));
  });
}
