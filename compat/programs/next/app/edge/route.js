import { openZip, zipStream } from 'zipwright';

export const runtime = 'edge';

/** Answers an archive with one that holds the same files, encrypted. */
export async function POST(request) {
  const reader = await openZip(await request.blob());
  const fill = async (writer) => {
    for (const entry of reader.entries()) await writer.add(entry.name, reader.stream(entry));
  };
  return new Response(zipStream(fill, { password: 'secret' }));
}
