// The file handling that libraries leave to their users, done the cheapest way.
import { createWriteStream, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The files at or under `path`. */
export function filesOf(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { withFileTypes: true }).flatMap((item) =>
    item.isDirectory() ? filesOf(join(path, item.name)) : join(path, item.name),
  );
}

export function contentsOf(path) {
  return Object.fromEntries(filesOf(path).map((name) => [name, readFileSync(name)]));
}

const made = new Set();

function place(folder, name) {
  const path = join(folder, name);
  const parent = dirname(path);
  if (!made.has(parent)) mkdirSync(parent, { recursive: true });
  made.add(parent);
  return path;
}

export function save(folder, name, bytes) {
  if (!name.endsWith('/')) writeFileSync(place(folder, name), bytes);
}

export function sink(folder, name) {
  return createWriteStream(place(folder, name));
}

/** Cuts a file into 10,000 entries of 2 KB, and checks that `roundTrip` gives every one back. */
export async function checkRoundTrip(path, roundTrip) {
  const bytes = readFileSync(path);
  const entries = {};
  for (let index = 0; index < 10_000; index++) {
    entries[`${index}.txt`] = bytes.subarray(index * 2000, (index + 1) * 2000);
  }
  const { size, contents } = await roundTrip(entries);
  for (const name in entries) if (!entries[name].equals(contents[name])) throw new Error(`${name} differs`);
  return JSON.stringify({ size });
}
