import { toJson } from './escape.js';
import type { Output } from './output.js';

/** Prints an array one element a line, without holding it. */
export class JsonArray {
  #isStarted = false;
  #previous: string | undefined;

  constructor(private readonly output: Output) {}

  /** From now on, `end` prints an array even if it is empty. */
  start(): void {
    this.#isStarted = true;
  }

  async add<T>(items: Iterable<T> | AsyncIterable<T>, record: (item: T) => unknown): Promise<void> {
    this.start();
    for await (const item of items) {
      await this.output.line(this.#previous ? `${this.#previous},` : '[');
      this.#previous = `  ${toJson(record(item))}`;
    }
  }

  async end(): Promise<void> {
    if (this.#isStarted) await this.output.line(this.#previous ? `${this.#previous}\n]` : '[]');
  }
}
