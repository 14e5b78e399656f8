// Name constraints (RFC 5280, section 4.2.1.10).
import type { Certificate, GeneralName, GeneralSubtree, NameConstraints } from 'pkijs';
import { extension } from './extensions.js';
import { nameKey, subjectValues } from './names.js';

/** The tags of a GeneralName. */
const [OTHER, EMAIL, DNS, DIRECTORY, URI, ADDRESS] = [0, 1, 2, 4, 6, 7];
const EMAIL_ATTRIBUTE = '1.2.840.113549.1.9.1';
/** RFC 8398: an e-mail address that is not ASCII. */
const UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';
/** Every name meets every subtree, so their product is bounded. */
const MOST_COMPARISONS = 2 ** 16;

/** A name, or the base of a subtree. It has no `value` if it cannot be compared. */
interface Name {
  readonly form: number;
  readonly value?: string;
}

function plainHost(host: string): string {
  return host.toLowerCase().replace(/\.$/, '');
}

/** Only the host of an address is free of case. */
function plainMailbox(text: string): string {
  const hostStart = text.lastIndexOf('@') + 1;
  return text.slice(0, hostStart) + plainHost(text.slice(hostStart));
}

function readName({ type: form, value }: GeneralName): Name {
  if (form === EMAIL) return { form, value: plainMailbox(value) };
  if (form === DNS || form === URI) return { form, value: plainHost(value) };
  if (form === DIRECTORY) return { form, value: nameKey(value) };
  if (form !== ADDRESS) return { form };
  const bytes: Uint8Array = value.valueBlock.valueHexView;
  return { form, value: Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('') };
}

function readSubtree({ base, minimum, maximum }: GeneralSubtree): Name {
  return minimum || maximum !== undefined ? { form: base.type } : readName(base);
}

function readAlternativeName(name: GeneralName): Name {
  if (name.type === OTHER && name.value.valueBlock.value[0].getValue() === UTF8_MAILBOX)
    return { form: EMAIL };
  if (name.type !== URI) return readName(name);
  // A constraint is about the host, which must be a domain name.
  const host = /^[^:/]+:\/\/(?:[^/?#@\\]*@)?([\w.-]+)(?::\d*)?(?:[/?#]|$)/.exec(name.value)?.[1];
  return { form: URI, value: host && /[^\d.]/.test(host) ? plainHost(host) : undefined };
}

function namesOf(certificate: Certificate): Name[] {
  const subject = nameKey(certificate.subject);
  return [
    ...(subject ? [{ form: DIRECTORY, value: subject }] : []),
    ...subjectValues(certificate, EMAIL_ATTRIBUTE).map((text) => ({
      form: EMAIL,
      value: plainMailbox(text),
    })),
    ...(extension(certificate, 'alternativeNames')?.altNames.map(readAlternativeName) ?? []),
  ];
}

/** A base that starts with a dot stands for the hosts below it, and any other for one host. */
function matchesHost(host: string, base: string): boolean {
  return base.startsWith('.') ? host.endsWith(base) : host === base;
}

/** `undefined` when that cannot be told. */
function isWithin({ form, value: name }: Name, { value: base }: Name): boolean | undefined {
  if (name === undefined || base === undefined) return;
  switch (form) {
    case DIRECTORY:
      return name.startsWith(base);
    case DNS:
      return !base || matchesHost(name, base) || name.endsWith(`.${base}`);
    case URI:
      return matchesHost(name, base);
    case EMAIL:
      if (!name.includes('@')) return;
      return base.includes('@') ? name === base : matchesHost(name.slice(name.lastIndexOf('@') + 1), base);
    case ADDRESS:
      // The base has the bits of an address, and then those of a mask.
      return (
        base.length === 2 * name.length &&
        [...name].every((bit, at) => bit === base[at] || base[name.length + at] === '0')
      );
  }
}

/**
 * Whether an authority's constraints allow the names of a certificate below it. Beyond the RFC, a signer needs a
 * name among the permitted ones: else an authority for one domain could vouch for anyone by naming no domain.
 */
export function allowsNames(
  constraints: NameConstraints,
  certificate: Certificate,
  isSigner: boolean,
): boolean {
  const names = namesOf(certificate);
  const permitted = constraints.permittedSubtrees?.map(readSubtree) ?? [];
  const excluded = constraints.excludedSubtrees?.map(readSubtree) ?? [];
  if (names.length * (permitted.length + excluded.length) > MOST_COMPARISONS) return false;
  let hasPermittedName = false;
  for (const name of names) {
    const compare = (bases: readonly Name[]): (boolean | undefined)[] =>
      bases.filter(({ form }) => form === name.form).map((base) => isWithin(name, base));
    if (compare(excluded).some((within) => within !== false)) return false;
    const verdicts = compare(permitted);
    if (verdicts.includes(true)) hasPermittedName = true;
    else if (verdicts.length) return false;
  }
  return hasPermittedName || !isSigner || permitted.length === 0;
}
