import { measureLayout, type ZipReader } from '@zipwright/core';
import { openReader } from '../archives/reading.js';
import { listingSettings } from '../archives/settings.js';
import { type Runner, runner } from '../runner.js';
import { escapeLines, toJson } from '../terminal/escape.js';
import { cut, terminalWidth, wrap } from '../terminal/layout.js';
import { formatSize } from '../terminal/quantities.js';

const LABEL_WIDTH = 13;

type Counts = Record<string, number>;

function count(counts: Counts, key: string): void {
  counts[key] = (counts[key] ?? 0) + 1;
}

async function collectFacts(reader: ZipReader, signal: AbortSignal) {
  const types = { file: 0, directory: 0, symlink: 0 };
  const methods: Counts = {};
  const encryption: Counts = {};
  let size = 0;
  let compressedSize = 0;
  for (const entry of reader.entries()) {
    types[entry.type]++;
    size += entry.size;
    compressedSize += entry.compressedSize;
    if (entry.type !== 'directory') count(methods, entry.methodName);
    if (entry.encryption) count(encryption, entry.encryption);
  }
  const { size: archiveSize, volumes, directorySize, zip64, zippedDirectory } = reader.info;
  return {
    entries: reader.count,
    files: types.file,
    directories: types.directory,
    symlinks: types.symlink,
    size,
    compressedSize,
    archiveSize,
    methods,
    encryption,
    comment: reader.comment,
    ...(await measureLayout(reader, { signal })),
    volumes,
    directorySize,
    zip64,
    zippedDirectory,
  };
}

function bytes(size: number): string {
  return size < 1024 ? `${size} bytes` : `${size} bytes (${formatSize(size)})`;
}

function counted(counts: Counts): string {
  return (
    Object.entries(counts)
      .filter(([, number]) => number)
      .map(([name, number]) => `${name}: ${number}`)
      .join(', ') || 'none'
  );
}

export const info: Runner = runner(async (session, archive) => {
  const { flags, output, signal } = session;
  const facts = await collectFacts(
    await openReader(session, archive, await listingSettings(session), flags.overlay),
    signal,
  );
  if (flags.json) return output.line(toJson(facts));
  const { entries, files, directories, symlinks, deadSpace, comment } = facts;
  const rows = {
    Entries: entries ? `${entries} (${counted({ files, directories, symlinks })})` : 0,
    Content: bytes(facts.size),
    Compressed: bytes(facts.compressedSize),
    Archive: bytes(facts.archiveSize),
    Methods: counted(facts.methods),
    Encryption: counted(facts.encryption),
    Volumes: facts.volumes,
    Prefix: bytes(facts.prefixSize),
    'Dead space':
      bytes(deadSpace) + (deadSpace && !facts.signingBlockSize ? '; zipwright compact drops it' : ''),
    ...(facts.signingBlockSize && { Signature: `${bytes(facts.signingBlockSize)} of APK signing block` }),
    Directory: bytes(facts.directorySize) + (facts.zippedDirectory ? ', zipped' : ''),
    Zip64: facts.zip64 ? 'yes' : 'no',
    ...(comment && { Comment: comment }),
  };
  const room = terminalWidth('stdout') - LABEL_WIDTH;
  for (const [label, value] of Object.entries(rows)) {
    const lines = escapeLines(`${value}`).flatMap((line) =>
      wrap(line, room).flatMap((part) => cut(part, room)),
    );
    await output.line(`${label}:`.padEnd(LABEL_WIDTH) + lines.join('\n'.padEnd(LABEL_WIDTH + 1)));
  }
});
