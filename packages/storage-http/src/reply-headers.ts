import type { Reply } from './client.js';

/** What a reply tells of the state of the file. A browser may hide any of it. */
export interface FileState {
  readonly size?: number;
  readonly tag?: string;
  readonly modified?: string;
}

function toSize(text: string | null | undefined): number | undefined {
  return text && /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

/**
 * Whether the reply's lengths and ranges count compressed bytes, which `fetch` does not hand over. Object
 * stores send whatever an upload put in the header, such as `aws-chunked` or `UTF-8`, and those change nothing.
 */
export function isEncoded({ headers }: Reply): boolean {
  return /(^|,)\s*((x-)?gzip|deflate|br|zstd|dc[bz])\s*(,|$)/i.test(headers.get('content-encoding') ?? '');
}

/** The reply's `Content-Range`, with an exclusive end. */
export function contentRange({ headers }: Reply): { start?: number; end?: number; size?: number } {
  const [, first, last, size] =
    /^bytes[ =](\d+)-(\d+)\/(.+)$/i.exec(headers.get('content-range') ?? '') ?? [];
  const final = toSize(last);
  return { start: toSize(first), end: final === undefined ? undefined : final + 1, size: toSize(size) };
}

/** The length of the body as it was sent, which is before `fetch` decodes it. */
export function sentLength({ headers }: Reply): number | undefined {
  return toSize(headers.get('content-length'));
}

/** Whether the reply says that it holds a range. Some gateways turn every status of success into 200. */
export function isRange(reply: Reply): boolean {
  if (reply.status === 206) return true;
  const { start, end = 0, size } = contentRange(reply);
  return start !== undefined && (sentLength(reply) ?? end - start) !== size;
}

/** Whether a body that breaks off is known to. One that only the end of the connection ends is not. */
export function isFramed(reply: Reply): boolean {
  return sentLength(reply) !== undefined || /chunked/i.test(reply.headers.get('transfer-encoding') ?? '');
}

export function stateOf(reply: Reply): FileState {
  const { headers } = reply;
  const modified = headers.get('last-modified') ?? undefined;
  // An encoded form of the file has a size and a tag of its own.
  if (isEncoded(reply)) return { modified };
  const size = isRange(reply) ? contentRange(reply).size : sentLength(reply);
  return { size, tag: headers.get('etag')?.replace(/^W\//, ''), modified };
}

/** The first property in which two states differ. A tag overrules the date, in which mirrors differ. */
export function difference(known: FileState, seen: FileState): keyof FileState | undefined {
  return (['size', known.tag && seen.tag ? 'tag' : 'modified'] as const).find(
    (key) => known[key] !== undefined && seen[key] !== undefined && known[key] !== seen[key],
  );
}
