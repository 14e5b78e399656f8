/** A code page for names, comments and passwords, as the caller's own functions. */
export interface Charset {
  /** Turns stored bytes into text. */
  decode(bytes: Uint8Array): string;
  /** Turns text into bytes. Text that does not come back from `decode` unchanged is written as UTF-8. */
  encode?(text: string): Uint8Array;
}
