// A small object store on loopback, written to Amazon's API reference, for the tests that need no Ceph.
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { S3Client } from '@aws-sdk/client-s3';
import { type S3Options, s3 } from '@zipwright/storage-s3';
import { onTestFinished, vi } from 'vitest';
import { type Reply, refusal, startProxy } from './proxy.js';

interface Stored {
  body: Buffer;
  tag: string;
  version: string;
  /** The headers that were stored with it. */
  headers: IncomingHttpHeaders;
}

/** The ways in which stores differ. */
export interface Rules {
  /** All parts but the last have one size, and the last is no larger, as in Cloudflare R2. */
  equalParts?: boolean;
  /** Tags are no digests. */
  opaqueTags?: boolean;
  /** A completion's conditions count for nothing, as in Ceph. */
  completesAlways?: boolean;
  keepsVersions?: boolean;
  keysPerPage?: number;
}

export const BUCKET = 'bucket';
export const MODIFIED = new Date(1e12);
const MIN_PART = 5 << 20;

const md5 = (bytes: Uint8Array) => createHash('md5').update(bytes).digest('hex');
const xml = (name: string, content: string, headers = {}): Reply => ({
  status: 200,
  headers,
  body: Buffer.from(`<${name}>${content}</${name}>`),
});
const empty = (status: number, headers = {}): Reply => ({ status, headers, body: Buffer.alloc(0) });
const isSame = (tag: string, { tag: other }: Stored) => tag.replaceAll('"', '') === other.replaceAll('"', '');
const attributesIn = (headers: IncomingHttpHeaders) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => /^(x-amz-meta-|content-type)/.test(name)));

function rangeOf({ length }: Buffer, range = 'bytes=0-'): [number, number] {
  const [, first, last] = /(\d*)-(\d*)/.exec(range);
  if (!first) return [Math.max(0, length - Number(last)), length];
  return [Number(first), last ? Math.min(Number(last) + 1, length) : length];
}

class Store {
  readonly objects = new Map<string, Stored>();
  readonly uploads = new Map<string, { headers: IncomingHttpHeaders; parts: Buffer[] }>();
  /** The sizes of the parts of the last upload that was completed. */
  partSizes: number[] = [];
  readonly #versions = new Map<string, Stored>();

  constructor(readonly rules: Rules) {}

  put(key: string, content: Uint8Array | string, headers = {}, tag?: string): Stored {
    const body = Buffer.from(content);
    const version = randomUUID();
    const object = {
      body,
      tag: `"${this.rules.opaqueTags ? version : (tag ?? md5(body))}"`,
      version,
      headers,
    };
    this.objects.set(key, object);
    if (this.rules.keepsVersions) this.#versions.set(version, object);
    return object;
  }

  answer({ method, url, headers }: IncomingMessage, body: Buffer): Reply {
    const [key, query] = this.#parse(url);
    const id = query.get('uploadId');
    if (query.has('list-type')) return this.#list(query);
    if (method === 'GET' || method === 'HEAD') return this.#get(this.#find(url), headers);
    if (query.has('uploads')) {
      const id = randomUUID();
      this.uploads.set(id, { headers: attributesIn(headers), parts: [] });
      return xml('InitiateMultipartUploadResult', `<UploadId>${id}</UploadId>`);
    }
    if (id && !this.uploads.has(id)) return refusal(404, 'NoSuchUpload');
    if (method === 'DELETE') {
      if (id) this.uploads.delete(id);
      else this.objects.delete(key);
      return empty(204);
    }
    if (id && method === 'PUT') return this.#putPart(id, Number(query.get('partNumber')), headers, body);
    const old = this.objects.get(key);
    const isRefused = headers['if-match']
      ? !old || !isSame(headers['if-match'], old)
      : headers['if-none-match'] && old;
    if (isRefused && !(id && this.rules.completesAlways)) return refusal(412, 'PreconditionFailed');
    return id
      ? this.#complete(key, id, body)
      : empty(200, { etag: this.put(key, body, attributesIn(headers)).tag });
  }

  #parse(path: string): [key: string, query: URLSearchParams] {
    const [, key, query] = /^\/?[^/?]*\/?([^?]*)\??(.*)$/.exec(path);
    return [decodeURIComponent(key), new URLSearchParams(query)];
  }

  #find(path: string): Stored | undefined {
    const [key, query] = this.#parse(path);
    return query.has('versionId') ? this.#versions.get(query.get('versionId')) : this.objects.get(key);
  }

  #get(object: Stored | undefined, { range, 'if-match': tag }: IncomingHttpHeaders): Reply {
    if (!object) return refusal(404, 'NoSuchKey');
    if (tag && !isSame(tag, object)) return refusal(412, 'PreconditionFailed');
    const [start, end] = rangeOf(object.body, range);
    if (range && start >= end) return refusal(416, 'InvalidRange');
    const headers = {
      ...object.headers,
      etag: object.tag,
      'last-modified': MODIFIED.toUTCString(),
      'content-length': `${end - start}`,
      ...(range && { 'content-range': `bytes ${start}-${end - 1}/${object.body.length}` }),
      ...(this.rules.keepsVersions && { 'x-amz-version-id': object.version }),
    };
    return { status: range ? 206 : 200, headers, body: object.body.subarray(start, end) };
  }

  #list(query: URLSearchParams): Reply {
    const keys = [...this.objects.keys()]
      .filter((key) => key.startsWith(query.get('prefix') ?? ''))
      .filter((key) => Buffer.compare(Buffer.from(key), Buffer.from(query.get('start-after') ?? '')) > 0)
      .sort((one, other) => Buffer.compare(Buffer.from(one), Buffer.from(other)));
    const from = Number(query.get('continuation-token'));
    const to = from + Number(query.get('max-keys') ?? this.rules.keysPerPage ?? 1000);
    const contents = keys.slice(from, to).map((key) => {
      const { body, tag } = this.objects.get(key);
      const encoded = encodeURIComponent(key).replaceAll('%20', '+');
      return `<Contents><Key>${encoded}</Key><Size>${body.length}</Size><ETag>${tag}</ETag><LastModified>${MODIFIED.toISOString()}</LastModified></Contents>`;
    });
    const next = to < keys.length ? `<NextContinuationToken>${to}</NextContinuationToken>` : '';
    const head = `<EncodingType>url</EncodingType><IsTruncated>${to < keys.length}</IsTruncated>`;
    return xml('ListBucketResult', head + next + contents.join(''));
  }

  #putPart(id: string, number: number, headers: IncomingHttpHeaders, body: Buffer): Reply {
    const { parts } = this.uploads.get(id);
    const tagOf = (bytes: Buffer) => `"${this.rules.opaqueTags ? randomUUID() : md5(bytes)}"`;
    if (!headers['x-amz-copy-source']) {
      parts[number] = body;
      return empty(200, { etag: tagOf(body) });
    }
    const origin = this.#find(`${headers['x-amz-copy-source']}`);
    if (!origin) return refusal(404, 'NoSuchKey');
    if (!isSame(`${headers['x-amz-copy-source-if-match']}`, origin))
      return refusal(412, 'PreconditionFailed');
    parts[number] = origin.body.subarray(...rangeOf(origin.body, `${headers['x-amz-copy-source-range']}`));
    return xml('CopyPartResult', `<ETag>${tagOf(parts[number])}</ETag>`);
  }

  #complete(key: string, id: string, request: Buffer): Reply {
    const { headers, parts: all } = this.uploads.get(id);
    const parts = [...`${request}`.matchAll(/<PartNumber>(\d+)/g)].map(([, number]) => all[number]);
    const sizes = parts.map(({ length }) => length);
    const leading = sizes.slice(0, -1);
    if (leading.some((size) => size < MIN_PART)) return refusal(400, 'EntityTooSmall');
    if (this.rules.equalParts && (leading.some((size) => size !== sizes[0]) || sizes.at(-1) > sizes[0])) {
      const text =
        '<Code>InvalidPart</Code><Message>All non-trailing parts must have the same length.</Message>';
      return { ...xml('Error', text), status: 400 };
    }
    this.uploads.delete(id);
    this.partSizes = sizes;
    const joined = `${md5(Buffer.from(parts.map(md5).join(''), 'hex'))}-${parts.length}`;
    const { tag } = this.put(key, Buffer.concat(parts), headers, joined);
    return xml('CompleteMultipartUploadResult', `<ETag>${tag}</ETag>`);
  }
}

/** Starts a store until the test ends. Its client goes through a proxy, which counts and can meddle. */
export async function startStore(rules: Rules = {}, config = {}) {
  const store = new Store(rules);
  const server = createServer(async (request, response) => {
    const { status, headers, body } = store.answer(request, Buffer.concat(await request.toArray()));
    response.writeHead(status, headers).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy = await startProxy(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
  vi.stubEnv('AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED', 'true');
  const client = new S3Client({
    endpoint: proxy.endpoint,
    region: 'us-east-1',
    credentials: { accessKeyId: 'made-up', secretAccessKey: 'made-up' },
    forcePathStyle: true,
    ...config,
  });
  onTestFinished(() => {
    client.destroy();
    server.close().closeAllConnections();
    vi.unstubAllEnvs();
  });
  const storage = (key = 'a.zip', options: Partial<S3Options> = {}) =>
    s3({ client, bucket: BUCKET, key, ...options });
  const under = (prefix: string, options = {}) => ({ client, bucket: BUCKET, prefix, ...options });
  return { store, proxy, client, storage, under };
}
