/** A 32-bit number, lowest byte first. */
export function uint32(value: number): number[] {
  return [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff);
}

/** A 16-bit number, highest byte first. */
export function bigUint16(value: number): number[] {
  return [(value >> 8) & 0xff, value & 0xff];
}

/** A number in groups of seven bits, lowest first. */
export function groupsOfSeven(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 + (value % 0x80), ...groupsOfSeven(Math.floor(value / 0x80))];
}
