// One object often serves several calls, so an option counts as unknown only if no call of any package has it.

import { isRecord } from './options.js';
import type { ZipWarning } from './warnings.js';

const KNOWN = `absoluteNames acl aesVersion align alignStored allocate alwaysInPlace archive at atime birthtime bucket
  cacheControl checks ciphers client codecOptions codecs comment commit compare concurrency contentDisposition contentType
  customerKey cwd delete descriptor destination directoryOnly dosAttributes dotFiles duplicateNames emptyFolders encoding
  encryption end endAt entryOptions etag exclude existing extensions externalAttributes extraFields fetch filter flatten
  folderEntries followExistingSymlinks followSymlinks gitignore groups growing headers headersOnly hostSystem ifVersion
  ignoreCase ignoreDiskNumbers ignoreFolder include input internalAttributes keep keepBroken key kmsKeyId length level
  limits localExtraFields maxDownload metadata method mimetypeFirst mode mtime mustExist name namePrefix oddNames offset
  onContent onError onMissingVolume onProgress onVolume onVolumeEnd onWarning onWrongPassword partSize password prefix raw
  recursive rename replace reproducible requesterPays required retries root roots seekable serverSideEncryption signal size
  sizeHint spelling start startAfter storageClass strategy strict strip style symlinks tags threads timeout timestamps type
  versionId versionMadeBy volumeName wholeName windowsNames zip64`;

const CHECKS = /* @__PURE__ */ new Set([
  'crc',
  'size',
  'overlap',
  'localHeaders',
  'descriptors',
  'duplicates',
]);

/** What other libraries call our options. */
const SYNONYMS: Readonly<Record<string, string>> = {
  compression: 'method',
  date: 'mtime',
  ignore: 'exclude',
  lastModDate: 'mtime',
  overwrite: 'existing',
  permissions: 'mode',
  retry: 'retries',
  store: 'method',
  unixPermissions: 'mode',
  zlib: 'level',
};

type Listener = (warning: ZipWarning) => void;

let known: ReadonlySet<string> | undefined;

/** Calls pass their options on to each other, and a loop repeats them, so each listener hears of a name once. */
const told = /* @__PURE__ */ new WeakMap<Listener, Set<string>>();

/** Unlike other warnings, this one is about the program and not about its data, so it is never dropped. */
const toConsole: Listener = ({ message }) => console.warn(`Zipwright: ${message}`);

/** The number of characters that must be added, removed or changed. */
function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, at) => at);
  for (const character of from) {
    const next = [row[0] + 1];
    for (let at = 0; at < to.length; at++)
      next.push(Math.min(next[at] + 1, row[at + 1] + 1, row[at] + (character === to[at] ? 0 : 1)));
    row = next;
  }
  return row[to.length];
}

function nearest(name: string, candidates: Iterable<string>): string {
  if (Object.hasOwn(SYNONYMS, name)) return SYNONYMS[name];
  const given = name.toLowerCase();
  const distance = (candidate: string): number => {
    const other = candidate.toLowerCase();
    const isPart =
      Math.min(given.length, other.length) > 3 && (given.includes(other) || other.includes(given));
    return editDistance(given, other) / (isPart ? 4 : 1);
  };
  return [...candidates].reduce((best, candidate) =>
    distance(candidate) < distance(best) ? candidate : best,
  );
}

function tellUnknown(options: object, known: ReadonlySet<string>, listener: Listener): void {
  for (const name in options) {
    if (known.has(name) || options[name as keyof object] === undefined) continue;
    const names = told.get(listener) ?? new Set();
    if (names.has(name)) continue;
    told.set(listener, names.add(name));
    const message = `There is no option '${name}', so it is ignored. The nearest is '${nearest(name, known)}'`;
    listener({ code: 'UNKNOWN_OPTION', message });
  }
}

/** Warns of each option that no call knows, and names the nearest one. Without a listener, it goes to the console. */
export function warnOfUnknownOptions(options: object, fallback?: (warning: ZipWarning) => void): void {
  known ??= new Set(KNOWN.split(/\s+/));
  // What is no options object at all is refused by its call.
  if (!isRecord(options)) return;
  const { onWarning, checks } = options as { onWarning?: Listener; checks?: object };
  const listener = onWarning || fallback || toConsole;
  tellUnknown(options, known, listener);
  if (isRecord(checks)) tellUnknown(checks, CHECKS, listener);
}
