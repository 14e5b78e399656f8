import { type Storage, ZipReader, ZipWriter } from '@zipwright/core';

export async function createArchive(storage: Storage, entries: Record<string, string>): Promise<void> {
  const writer = await ZipWriter.create(storage);
  for (const [name, text] of Object.entries(entries)) await writer.add(name, text);
  await writer.close();
}

/** Every entry's text, checked against its CRC. */
export async function entriesOf(storage: Storage): Promise<Record<string, string>> {
  const reader = await ZipReader.open(storage);
  try {
    const entries: Record<string, string> = {};
    for (const entry of reader.entries()) entries[entry.name] = await reader.text(entry);
    return entries;
  } finally {
    await reader.close();
  }
}
