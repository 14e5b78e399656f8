// Certificates written by hand: thousands are needed, and some that no tool would issue.
import { createHash, generateKeyPairSync, sign } from 'node:crypto';

export function der(tag: number, ...parts: (Uint8Array | string | number[])[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part as string)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

export const sequence = (...parts: Uint8Array[]) => der(0x30, ...parts);
const TRUE = der(1, [255]);

export function oid(text: string): Buffer {
  const [first, second, ...arcs] = text.split('.').map(Number);
  const digits = (arc: number, more = 0): number[] => [
    ...(arc > 127 ? digits(arc >> 7, 128) : []),
    (arc & 127) | more,
  ];
  return der(6, [40 * first + second, ...arcs.flatMap((arc) => digits(arc))]);
}

const ATTRIBUTES = { O: '2.5.4.10', CN: '2.5.4.3', E: '1.2.840.113549.1.9.1' };

/** From text such as `O=Acme/CN=Ann+E=ann@a.test`, in which a plus joins attributes of one level. */
export function name(text: string): Buffer {
  const attribute = (pair: string) => {
    const [type, value] = pair.split('=');
    return sequence(oid(ATTRIBUTES[type as 'O']), der(type === 'E' ? 22 : 12, value));
  };
  return sequence(
    ...text.split('/').map((level) => der(0x31, ...level.split('+').map(attribute).sort(Buffer.compare))),
  );
}

/** From text such as `dns:a.test`. An address is given as decimal bytes. */
function generalName(text: string): Buffer {
  const [form, value] = [text.slice(0, text.indexOf(':')), text.slice(text.indexOf(':') + 1)];
  if (form === 'dir') return der(0xa4, name(value));
  if (form === 'ip') return der(0x87, value.split(/[./]/).map(Number));
  if (form === 'id') return der(0x88, oid(value).subarray(2));
  if (form === 'utf8') return der(0xa0, oid('1.3.6.1.5.5.7.8.9'), der(0xa0, der(12, value)));
  return der({ email: 0x81, dns: 0x82, uri: 0x86 }[form] as number, value);
}

export function extension(id: string, value: Uint8Array, critical = false): Buffer {
  return sequence(oid(id), ...(critical ? [TRUE] : []), der(4, value));
}

const count = (tag: number, value?: number) => (value === undefined ? [] : [der(tag, [value])]);
const subtrees = (tag: number, bases: string[]) =>
  bases.length ? [der(tag, ...bases.map((base) => sequence(generalName(base))))] : [];

export const authority = (pathLength?: number) =>
  extension('2.5.29.19', sequence(TRUE, ...count(2, pathLength)), true);
export const alternativeNames = (names: string[]) =>
  extension('2.5.29.17', sequence(...names.map(generalName)));
export const nameConstraints = (permitted: string[], excluded: string[] = []) =>
  extension('2.5.29.30', sequence(...subtrees(0xa0, permitted), ...subtrees(0xa1, excluded)), true);
export const policies = (ids: string[]) =>
  extension('2.5.29.32', sequence(...ids.map((id) => sequence(oid(id)))));
export const policyMappings = (pairs: string[][]) =>
  extension('2.5.29.33', sequence(...pairs.map((pair) => sequence(...pair.map(oid)))), true);
export const policyConstraints = (explicit?: number, mapping?: number, critical = true) =>
  extension('2.5.29.36', sequence(...count(0x80, explicit), ...count(0x81, mapping)), critical);
export const inhibitAnyPolicy = (skip: number) => extension('2.5.29.54', der(2, [skip]), true);

function newKey() {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const info = publicKey.export({ type: 'spki', format: 'der' });
  const id = createHash('sha1').update(info).digest();
  return { privateKey, info, id, pem: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString() };
}

const keys: ReturnType<typeof newKey>[] = [];
const keyAt = (index: number) => (keys[index] ??= newKey());

/** Who holds a certificate. Equal numbers stand for equal keys. */
export interface Holder {
  readonly name: string;
  readonly key: number;
}

export const keyOf = ({ key }: Holder): string => keyAt(key).pem;

let serial = 0x1000;

export function certify(subject: Holder, issuer: Holder, extensions: Uint8Array[] = []): string {
  const algorithm = sequence(oid('1.2.840.10045.4.3.2'));
  const identifiers = [
    extension('2.5.29.14', der(4, keyAt(subject.key).id)),
    extension('2.5.29.35', sequence(der(0x80, keyAt(issuer.key).id))),
  ];
  serial++;
  const body = sequence(
    der(0xa0, der(2, [2])),
    der(2, [1, serial >> 8, serial & 255]),
    algorithm,
    name(issuer.name),
    sequence(der(23, '200101000000Z'), der(24, '99991231235959Z')),
    name(subject.name),
    keyAt(subject.key).info,
    der(0xa3, sequence(...identifiers, ...extensions)),
  );
  const whole = sequence(body, algorithm, der(3, [0], sign('sha256', body, keyAt(issuer.key).privateKey)));
  const lines = whole.toString('base64').replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`;
}

export function selfSigned(commonName: string, key: number): { certificate: string; key: string } {
  const holder = { name: `CN=${commonName}`, key };
  return { certificate: certify(holder, holder), key: keyOf(holder) };
}
