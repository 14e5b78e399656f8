// Distinguished names, compared as RFC 5280, section 7.1, asks.
import { type AsnType, type Constructed, fromBER } from 'asn1js';
import { AttributeTypeAndValue, type Certificate, type RelativeDistinguishedNames } from 'pkijs';
import { hex } from '../fields.js';

const COMMON_NAME = '2.5.4.3';

const members = (block: AsnType): AsnType[] => (block as Constructed).valueBlock.value;

function comparable(schema: AsnType): string {
  const { type, value } = new AttributeTypeAndValue({ schema });
  const text: unknown = value.valueBlock.value;
  return typeof text === 'string'
    ? `${type}=${JSON.stringify(text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim())}`
    : `${type}#${hex(value.valueBeforeDecodeView)}`;
}

/**
 * A text that is the same for equal names, and starts with that of each name above it in the tree.
 * It is made from the encoding, because pkijs forgets which attributes share a level.
 */
export function nameKey({ valueBeforeDecode }: RelativeDistinguishedNames): string {
  return members(fromBER(valueBeforeDecode).result)
    .map((level) => `${members(level).map(comparable).sort().join('+')}\n`)
    .join('');
}

/** The values of one attribute in the subject's name. */
export function subjectValues({ subject }: Certificate, type: string): string[] {
  return subject.typesAndValues
    .filter((attribute) => attribute.type === type)
    .map(({ value }) => `${value.valueBlock.value}`);
}

export function commonName(certificate: Certificate): string {
  return subjectValues(certificate, COMMON_NAME)[0] ?? 'unnamed';
}

/** Whether an authority issued this to itself, as it does to change its key. */
export function isSelfIssued({ subject, issuer }: Certificate): boolean {
  return nameKey(subject) === nameKey(issuer);
}
