import { join } from 'node:path';
import { crossCheck, run } from './tools.js';

/** Name and SHA-256 of each entry, in order. A directory hashes as empty. */
export type Listing = [name: string, sha256: string][];

const PYTHON = `
import hashlib, json, sys, zipfile
def listing(path):
    with zipfile.ZipFile(path) as z:
        return [[i.filename, hashlib.sha256(z.read(i)).hexdigest()] for i in z.infolist()]
print(json.dumps([listing(path) for path in sys.argv[1:]]))`;

/** What Python's zipfile finds in each archive. */
export function pythonListings(...paths: string[]): Listing[] {
  return JSON.parse(run('python3', ['-c', PYTHON, ...paths]).toString());
}

/** Runs a command of Archives.java, which starts slowly: give it many archives at once. */
export function java(command: string, ...paths: string[]): string {
  const source = join(import.meta.dirname, 'Archives.java');
  return run('java', ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', source, command, ...paths]).toString();
}

/** What Java's ZipFile finds in each archive. It fails unless ZipInputStream finds the same. */
export function javaListings(...paths: string[]): Listing[] {
  return java('list', ...paths)
    .split('\n')
    .slice(0, -1)
    .map((line) => (line.match(/\S+/g) ?? []).map((pair) => pair.split(':')))
    .map((pairs) => pairs.map(([name, hash]) => [Buffer.from(name, 'hex').toString(), hash]));
}

/** Throws unless unzip and 7-Zip both find the archive free of errors and warnings. */
export function checkWithTools(path: string): void {
  crossCheck('unzip', () => run('unzip', ['-tq', path]));
  const report = crossCheck('7zz', () => run('7zz', ['t', path]).toString()) ?? '';
  if (/warning|error/i.test(report)) throw new Error(report);
}
