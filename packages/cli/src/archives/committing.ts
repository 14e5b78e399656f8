import { type ZipEditor, ZipError } from '@zipwright/core';
import type { Session } from '../session.js';

const MOST_ATTEMPTS = 20;

/** Commits, on top of whatever rivals commit meanwhile. */
export async function commit(session: Session, editor: ZipEditor): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await editor.commit({ onProgress: session.progress() });
    } catch (error) {
      if (!(error instanceof ZipError && error.code === 'CONFLICT') || attempt === MOST_ATTEMPTS) throw error;
    }
    await editor.refresh();
  }
}
