import { UsageError } from '../failure.js';
import { bashScript } from './bash.js';
import { fishScript } from './fish.js';
import { outline } from './outline.js';
import { zshScript } from './zsh.js';

const SCRIPTS = new Map(Object.entries({ bash: bashScript, zsh: zshScript, fish: fishScript }));

/** A script that stands alone: pressing Tab does not start Node. */
export function completionScript(shell: string): string {
  const script = SCRIPTS.get(shell);
  if (!script) throw new UsageError(`There is no completion for ${shell}`, 'Choose bash, zsh or fish.');
  return script(outline([...SCRIPTS.keys()]));
}
