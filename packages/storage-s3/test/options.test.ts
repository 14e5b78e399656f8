import { s3 } from '@zipwright/storage-s3';
import { expect, test } from 'vitest';

const valid = { client: { send() {} }, bucket: 'backups', key: 'a.zip' };

test.for<[string, object]>([
  ['client', { client: { region: 'us-east-1' } }],
  ['bucket', { bucket: 's3://backups' }],
  ['bucket', { bucket: undefined, Bucket: 'backups' }],
  ['key', { key: '' }],
  ['partSize', { partSize: 5e6 }],
  ['concurrency', { concurrency: 0 }],
  ['requesterPays', { requesterPays: 'requester' }],
  ['versionId', { versionId: '' }],
  ['etag', { etag: 7 }],
  ['timeout', { timeout: 0 }],
  ['contentDisposition', { contentDisposition: 'attachment; filename="é.zip"' }],
  ['metadata', { metadata: { count: 3 } }],
  ['metadata', { metadata: new Map([['a', 'b']]) }],
  ['tags', { tags: [{ Key: 'a', Value: 'b' }] }],
  ['customerKey', { customerKey: 'k'.repeat(32) }],
  ['customerKey', { customerKey: new Uint8Array(32), kmsKeyId: 'other' }],
])('refuses a wrong %s by name (%#)', ([name, options]) => {
  expect(() => s3({ ...valid, ...options })).toThrow(name);
});
