import { ZipError, type ZipErrorCode, type ZipErrorDetails } from '@zipwright/core';
import { secretsOf, withoutSecrets } from './secrets.js';

/** Where requests go, and how to speak of that place without its secrets. */
export interface Endpoint {
  readonly url: string;
  readonly headers: Headers;
  /** An error whose message is the address, without credentials or query, and then `predicate`. */
  fault(code: ZipErrorCode, predicate: string, details?: ZipErrorDetails): ZipError;
  /** The same for a failure of `fetch`, which may quote the whole URL. */
  networkFault(error: unknown): ZipError;
}

function parseHeaders(given: HeadersInit | undefined): Headers {
  try {
    return new Headers(given);
  } catch {
    // The platform's own error would quote the value.
    throw new TypeError('The headers option holds a name or a value that HTTP does not allow');
  }
}

export function parseEndpoint(address: string | URL, givenHeaders: HeadersInit | undefined): Endpoint {
  const headers = parseHeaders(givenHeaders);
  // With it, a request for the whole file would get a part.
  headers.delete('range');
  const base = globalThis.location?.href;
  // The platform's own error would carry the address.
  const url = URL.canParse(address, base) ? new URL(address, base) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    const hint = url?.protocol === 's3:' ? '; for an object, pass s3() from @zipwright/storage-s3' : '';
    throw new TypeError(`The address of an archive must be an http: or https: URL${hint}`);
  }
  if ((url.username || url.password) && !headers.has('authorization')) {
    const octets = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    );
    headers.set('authorization', `Basic ${btoa(octets)}`);
  }
  const secrets = secretsOf(url, headers);

  const label = url.origin + url.pathname;
  const fault: Endpoint['fault'] = (code, predicate, details) =>
    new ZipError(code, `${label} ${predicate}`, details);
  return {
    url: label + url.search,
    headers,
    fault,
    networkFault(error) {
      const cause = withoutSecrets(error, secrets);
      const chain = [cause, (cause as Error | undefined)?.cause].filter(Boolean);
      const text = chain.map((link) => (link as Error).message ?? link).join(': ');
      return fault('IO_ERROR', `could not be read (${text})`, { cause });
    },
  };
}
