interface Container {
  /** An entry by which the format is known. */
  readonly marker: string;
  /** The entries that come first, in this order. */
  readonly leading: readonly RegExp[];
  /** The boundary on which a stored entry must start. */
  alignment?(name: string): number;
}

const CONTAINERS: readonly Container[] = [
  // Android maps stored entries into memory, and libraries by pages of up to 16 KiB.
  { marker: 'AndroidManifest.xml', leading: [], alignment: (name) => (name.endsWith('.so') ? 0x4000 : 4) },
  // libmagic tells Word, Excel and PowerPoint apart by the name of the third entry.
  {
    marker: '[Content_Types].xml',
    leading: [/^\[Content_Types]\.xml$/, /^_rels\/\.rels$/, /^(word|xl|ppt|visio)\//],
  },
  // JarInputStream looks for the manifest in the first two entries, and for signatures right after it.
  {
    marker: 'META-INF/MANIFEST.MF',
    leading: [/^META-INF\/$/, /^META-INF\/MANIFEST\.MF$/, /^META-INF\/[^/]+\.(SF|RSA|DSA|EC)$/i],
  },
  // EPUB, OpenDocument and their kin are known by a media type at byte 38. See `isMediaType`.
  { marker: 'mimetype', leading: [] },
];

/** Whether the content of a top-level `mimetype` entry says what kind of document the archive is. */
export function isMediaType(content: string): boolean {
  return content.length <= 256 && /^(application|image)\/[\w.+-]+\s*$/.test(content);
}

/** The form of such an entry, which leaves nothing between its name and its content. */
export const BARE = {
  method: 'store',
  timestamps: 'dos',
  align: 1,
  alignStored: 1,
  zip64: 'auto',
  descriptor: 'auto',
} as const;

/** The options for an archive's first entry. It goes by the name alone, so that any input will do and sizes can be predicted. */
export function forFirstEntry<Options>(name: string, options: Options): Options {
  return name === 'mimetype' ? { ...options, ...BARE } : options;
}

/** Whether an entry is such a one, and has that form: it starts the archive, and is stored. */
export function isBare({ name, offset, method }: { name: string; offset: number; method: number }): boolean {
  return name === 'mimetype' && offset === 0 && method === 0;
}

/** The format of an archive, by a test of which entries it has. */
export function containerOf(has: (name: string) => boolean): Container | undefined {
  return CONTAINERS.find(({ marker }) => has(marker));
}

/** Puts first what the readers of a jar or an Office file expect there, or else `mimetype`. All else keeps its order. */
export function leadingFirst<Entry extends { readonly name: string }>(
  entries: readonly Entry[],
  mimetype?: Entry,
): readonly Entry[] {
  if (mimetype) return [mimetype, ...entries.filter((entry) => entry !== mimetype)];
  const leading = containerOf((marker) => entries.some(({ name }) => name === marker))?.leading;
  if (!leading?.length) return entries;
  const groups = [...leading, /^/].map((pattern) => ({ pattern, members: [] as Entry[] }));
  for (const entry of entries) groups.find(({ pattern }) => pattern.test(entry.name))?.members.push(entry);
  return groups.flatMap(({ members }) => members);
}
