import { ZipEditor } from '@zipwright/core';
import { Copies } from '../archives/copying.js';
import { checkExtensible, finish, openTarget } from '../archives/extending.js';
import { naming } from '../archives/location.js';
import { openReader } from '../archives/reading.js';
import { listingSettings } from '../archives/settings.js';
import { writingSettings } from '../archives/writing.js';
import { type Runner, runner } from '../runner.js';
import { countEntries } from '../terminal/quantities.js';

export const merge: Runner = runner(async (session, archive, locations) => {
  const exists = checkExtensible(session, archive);
  const reading = await listingSettings(session);
  const copies = new Copies();
  let comment: string | undefined;
  for (const location of locations) {
    const source = await openReader(session, location, reading);
    comment ??= source.comment;
    await naming(location, async () => {
      for (const entry of source.entries()) copies.add(source, entry);
    });
  }
  const settings = { ...(await writingSettings(session)), comment, onProgress: copies.progress(session) };
  const target = await openTarget(session, archive, exists, settings);
  if (target instanceof ZipEditor) copies.noteReplacedIn(target);
  await copies.writeTo(session, target);
  await finish(session, target);
  const [first] = copies.replaced;
  if (first)
    session.warn(
      `Replaced ${countEntries(copies.replaced.size)} by later ones of the same name, such as ${first}`,
    );
});
