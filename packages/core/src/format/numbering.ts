/** Finds free names for equal ones: `photo.jpg` is followed by `photo (2).jpg`. */
export class Numbering {
  /** The last number that each name got, so that a thousand equal names do not each count up from 2. */
  readonly #last = new Map<string, number>();

  /** The first numbered form of a name that is not taken. */
  next(name: string, isTaken: (name: string) => boolean): string {
    const ending = /(?<=[^/])(?:\.tar)?\.[^./]+$|\/?$/.exec(name)?.[0] ?? '';
    const stem = name.slice(0, name.length - ending.length);
    for (let number = (this.#last.get(name) ?? 1) + 1; ; number++) {
      const candidate = `${stem} (${number})${ending}`;
      if (isTaken(candidate)) continue;
      this.#last.set(name, number);
      return candidate;
    }
  }
}
