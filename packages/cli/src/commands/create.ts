import { ZipEditor } from '@zipwright/core';
import { checkExtensible, finish, openTarget } from '../archives/extending.js';
import { addInputs, collectInputs } from '../archives/gathering.js';
import { checkDestination, writingSettings } from '../archives/writing.js';
import { type Runner, runner } from '../runner.js';
import type { Session } from '../session.js';

async function write(session: Session, archive: string, paths: string[], extending: boolean): Promise<void> {
  const inputs = await collectInputs(session, paths);
  const settings = await writingSettings(session, session.flags.method?.toLowerCase() ?? 'deflate');
  const target = await openTarget(session, archive, extending, settings);
  const isEditor = target instanceof ZipEditor;
  if (
    isEditor &&
    settings.password === undefined &&
    !target.entries((entry) => !!entry.encryption).next().done
  ) {
    session.warn(`${archive} has encrypted entries, but without a password the new ones are not encrypted`);
  }
  await addInputs(session, target, inputs, isEditor ? undefined : session.progress());
  await finish(session, target);
}

export const create: Runner = runner((session, archive, paths) => {
  checkDestination(session, archive);
  return write(session, archive, paths, false);
});

export const add: Runner = runner((session, archive, paths) => {
  return write(session, archive, paths, checkExtensible(session, archive));
});
