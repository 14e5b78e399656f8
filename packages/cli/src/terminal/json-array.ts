import { toJson } from './escape.js';
import type { Output } from './output.js';

/** Prints an array one element a line, without holding it. It is closed even after a failure. */
export async function printJsonArray<T>(
  output: Output,
  items: Iterable<T> | AsyncIterable<T>,
  record: (item: T) => unknown,
): Promise<void> {
  let previous: string | undefined;
  try {
    for await (const item of items) {
      await output.line(previous ? `${previous},` : '[');
      previous = `  ${toJson(record(item))}`;
    }
  } finally {
    await output.line(previous ? `${previous}\n]` : '[]');
  }
}
