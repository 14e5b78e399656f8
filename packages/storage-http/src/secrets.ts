// Errors end up in logs. Those of `fetch` may quote the URL, and those of a wrapper around it often
// carry the whole request.

/** Shorter values would match ordinary words, and are no secrets. */
const SHORTEST_SECRET = 6;
const LONGEST_CHAIN = 5;

/** The texts that must not show, longest first. */
export function secretsOf(url: URL, headers: Headers): string[] {
  const values = [url.password, ...url.search.split(/[?&][^&=]*=?/), ...url.searchParams.values()];
  headers.forEach((value) => {
    values.push(value, ...value.split(/[\s;,=]/));
  });
  return values.filter((value) => value.length >= SHORTEST_SECRET).sort((a, b) => b.length - a.length);
}

function mask(text: string, secrets: string[]): string {
  return secrets.reduce(
    (rest, secret) => rest.replaceAll(secret, '…'),
    text.replace(/\S*(:\/\/|\?)\S+/g, '…'),
  );
}

/** Whether a value shows no secret, and holds no object but its cause. */
function isHarmless(value: unknown, secrets: string[], depth: number): boolean {
  if (typeof value === 'string') return mask(value, secrets) === value;
  if (typeof value !== 'object' || value === null) return true;
  const error = value as Error;
  if (depth > LONGEST_CHAIN || typeof error.message !== 'string') return false;
  // A stack repeats the message, and its file names look like URLs.
  const keys = new Set(['message', ...Reflect.ownKeys(error).filter((key) => key !== 'stack')]);
  return [...keys].every((key) =>
    isHarmless(Reflect.get(error, key), secrets, key === 'cause' ? depth + 1 : Infinity),
  );
}

/** The error itself if it is harmless, and otherwise one with only its name, code, masked message and cause. */
export function withoutSecrets(error: unknown, secrets: string[], depth = 0): unknown {
  if (isHarmless(error, secrets, depth)) return error;
  if (typeof error === 'string') return mask(error, secrets);
  const { name, code, message = '', cause } = error as Error & { code?: unknown };
  const options = cause && depth < LONGEST_CHAIN ? { cause: withoutSecrets(cause, secrets, depth + 1) } : {};
  const copy = new (name === 'TypeError' ? TypeError : Error)(mask(String(message), secrets), options);
  if (typeof name === 'string' && name !== copy.name) copy.name = name;
  return typeof code === 'string' ? Object.assign(copy, { code }) : copy;
}
