import { createCipheriv } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { filesOf } from '../contenders/files.js';
import { execute } from './command.js';
import { script } from './runs.js';

const MIB = 1024 * 1024;
const NODE_26 = 'node@26.9.0';
/** Their dependencies are left out, so the tree is the same on every machine. */
const TREE = {
  'date-fns': '3.6.0',
  'monaco-editor': '0.52.0',
  prettier: '3.3.3',
  rxjs: '7.8.1',
  sass: '1.79.4',
  three: '0.170.0',
  typescript: '5.6.3',
};

export const SAMPLE_SIZE = 20_000_000;
export const PASSWORD = 'benchmark';

/**
 * The work folder. Each method builds an input unless an earlier run did, and returns its name
 * relative to `folder`, where every contender runs.
 */
export class Inputs {
  constructor(folder, log) {
    this.folder = folder;
    this.log = log;
    fs.mkdirSync(folder, { recursive: true });
  }

  path(name) {
    return join(this.folder, name);
  }

  /** Builds under another name first, so that an interrupted run leaves no half-made input. */
  #cached(name, build) {
    if (fs.existsSync(this.path(name))) return name;
    this.log(`building ${name}`);
    const partial = this.path(`partial-${name}`);
    fs.rmSync(partial, { recursive: true, force: true });
    build(partial);
    fs.renameSync(partial, this.path(name));
    return name;
  }

  #execute(argv) {
    return execute(argv, { cwd: this.folder });
  }

  #install(folder, ...args) {
    fs.mkdirSync(folder);
    fs.writeFileSync(join(folder, 'package.json'), '{}');
    execute(['npm', 'install', '--prefix', folder, '--no-audit', '--no-fund', ...args], { cwd: folder });
  }

  /** The absolute path of the program. */
  node26() {
    const name = this.#cached(NODE_26, (folder) => this.#install(folder, NODE_26));
    return this.path(join(name, 'node_modules/node/bin/node'));
  }

  /** The absolute path of its entry point. */
  nativeExtractor() {
    const library = '@electron-internal/extract-zip';
    const name = this.#cached('native-extractor', (folder) => this.#install(folder, `${library}@1.0.11`));
    return this.path(join(name, 'node_modules', library, 'index.js'));
  }

  tree() {
    return this.#cached('tree', (folder) => {
      const packages = Object.entries(TREE).map((pair) => pair.join('@'));
      this.#install(folder, '--ignore-scripts', ...packages);
      for (const name of Object.keys(TREE))
        fs.renameSync(join(folder, 'node_modules', name), join(folder, name));
      for (const name of ['node_modules', 'package.json', 'package-lock.json']) {
        fs.rmSync(join(folder, name), { recursive: true, force: true });
      }
    });
  }

  #text(length) {
    const files = filesOf(this.path(this.tree())).sort();
    return Buffer.concat(
      files.map((path) => fs.readFileSync(path)),
      length,
    );
  }

  /** 256 MiB: the tree's files and the Node 26 executable, by turns of 8 MiB. */
  large() {
    return this.#cached('large', (path) => {
      const sources = [this.#text(128 * MIB), Buffer.alloc(128 * MIB, fs.readFileSync(this.node26()))];
      for (let at = 0; at < 128 * MIB; at += 8 * MIB) {
        for (const source of sources) fs.appendFileSync(path, source.subarray(at, at + 8 * MIB));
      }
    });
  }

  /** The large file, ten times over. */
  huge() {
    return this.#cached('huge', (path) => {
      const large = fs.readFileSync(this.path(this.large()));
      for (let copy = 0; copy < 10; copy++) fs.appendFileSync(path, large);
    });
  }

  /** Pieces from all over the tree, since its first files alone are unusually repetitive. */
  sample() {
    return this.#cached('sample', (path) => {
      const text = this.#text();
      const pieces = Array.from({ length: 20 }, (_, index) =>
        text.subarray(Math.floor((index * text.length) / 20)).subarray(0, SAMPLE_SIZE / 20),
      );
      fs.writeFileSync(path, Buffer.concat(pieces));
    });
  }

  /** A folder of `count` pieces of `size` bytes, from all over the large file. */
  pieces(count, size) {
    return this.#cached(`${count}-pieces`, (folder) => {
      const large = fs.readFileSync(this.path(this.large()));
      fs.mkdirSync(folder);
      for (let index = 0; index < count; index++) {
        const at = Math.floor((index * large.length) / count);
        fs.writeFileSync(join(folder, `${index}.bin`), large.subarray(at, at + size));
      }
    });
  }

  small() {
    return this.#cached('small', (path) => fs.writeFileSync(path, this.#text(2000)));
  }

  /** 2 MiB of one of the kinds in kinds-of-data.js. */
  kindOfData({ name, sample }) {
    return this.#cached(name.replaceAll(' ', '-'), (path) => fs.writeFileSync(path, sample(2 * MIB, 1)));
  }

  /** 256 MiB that do not compress. */
  random() {
    return this.#cached('random', (path) => {
      const key = Buffer.alloc(16);
      fs.writeFileSync(path, createCipheriv('aes-128-ctr', key, key).update(Buffer.alloc(256 * MIB)));
    });
  }

  /** An archive of another input, made by `zip`. */
  zipped(name, ...flags) {
    return this.#cached(`${name}${flags.join('')}.zip`, (path) =>
      this.#execute(['zip', '-qr', ...flags, path, name]),
    );
  }

  /** An input that a command writes. `command` gets the path. */
  madeBy(name, command) {
    return this.#cached(name, (path) => this.#execute(command(path)));
  }

  /** An archive of another input, made by `bsdtar` with AES-256 or without. */
  tarred(name, encryption) {
    const flags = encryption ? ['--options', `zip:encryption=${encryption}`, '--passphrase', PASSWORD] : [];
    return this.#cached(`${name}-${encryption ?? 'plain'}.zip`, (path) =>
      this.#execute(['bsdtar', '--format', 'zip', ...flags, '-cf', path, name]),
    );
  }

  bzipped(name) {
    return this.#cached(`${name}.bz2`, (path) => {
      fs.writeFileSync(path, execute(['bzip2', '-9c', this.path(name)], { encoding: 'buffer' }));
    });
  }

  /** An archive of `count` stored entries of 1 MiB. */
  mebibytes(count) {
    return this.#cached(`${count}-mib.zip`, (path) => {
      const random = fs.readFileSync(this.path(this.random()));
      const folder = fs.mkdtempSync(this.path('partial-'));
      for (let index = 0; index < count; index++) {
        fs.writeFileSync(join(folder, `${index}.bin`), random.subarray((index % 256) * MIB).subarray(0, MIB));
      }
      execute(['zip', '-qr0', path, '.'], { cwd: folder });
      fs.rmSync(folder, { recursive: true });
    });
  }

  /** An archive of `count` tiny entries, each holding its own name. */
  numbered(count) {
    return this.#cached(`${count}-entries.zip`, (path) =>
      this.#execute(script(this, 'node26-sync', 'numbered', path, count)),
    );
  }

  /** The same entries as files. */
  numberedTree(count) {
    return this.#cached(`${count}-files`, (folder) => {
      fs.mkdirSync(folder);
      this.#execute(['bsdtar', '-xf', this.numbered(count), '-C', folder]);
    });
  }
}
