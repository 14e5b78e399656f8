/** A code page for names, comments and passwords, as the caller's own functions. */
export interface Charset {
  /** Turns stored bytes into text. */
  decode(bytes: Uint8Array): string;
  /** Turns text into bytes. Text that does not come back from `decode` unchanged is written as UTF-8. */
  encode?(text: string): Uint8Array;
}

/** Chooses a code page for an archive that declares none. `@zipwright/charsets` has one. */
export interface CharsetGuesser {
  /** Gets the undeclared names that are not ASCII, if any of them is not UTF-8. `undefined` leaves them CP437. */
  guess(names: readonly Uint8Array[]): (Charset & { readonly name: string }) | undefined;
}
