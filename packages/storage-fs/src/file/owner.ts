import { readFileSync, readlinkSync } from 'node:fs';
import { builtin } from '../builtins.js';
import { hasCode } from '../disk/failures.js';
import { IS_WINDOWS } from '../disk/paths.js';
import { shortHash } from './place.js';

/**
 * A token is `realm-pid-thread-start-instance-serial`. Process ids mean something only within a realm: one
 * boot of one machine, in one container. The thread and its start time are 0 where there is no /proc,
 * except that a start of 1 says that the owner holds its markers open.
 */
export const TOKEN = /^[0-9a-f]{8}-[1-9]\d*-\d+-\d+-[0-9a-z]+-\d+$/;

/** The tokens in use by this copy of the module. */
const active = new Set<string>();
let identity: string | undefined;
let serial = 0;

function taskStatus(pid: string, thread: string): { ended: boolean; threads: number; start: string } {
  const line = readFileSync(`/proc/${pid}/task/${thread}/stat`, 'latin1');
  // The program's name comes before the fields and may hold spaces and brackets.
  const fields = line.slice(line.lastIndexOf(')') + 2).split(' ');
  return { ended: 'ZX'.includes(fields[0]), threads: Number(fields[17]), start: fields[19] };
}

function describeThread(): string {
  try {
    const [pid, , thread] = readlinkSync('/proc/thread-self').split('/');
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1');
    const realm = shortHash(boot + readlinkSync('/proc/self/ns/pid'));
    if (Number(pid) === process.pid) return `${realm}-${pid}-${thread}-${taskStatus(pid, thread).start}`;
  } catch {
    // Not Linux, or /proc is out of reach.
  }
  return `${shortHash(builtin('node:os').hostname())}-${process.pid}-0-${IS_WINDOWS ? 1 : 0}`;
}

function self(): string {
  identity ??= `${describeThread()}-${Math.floor(Math.random() * 2 ** 40).toString(36)}-`;
  return identity;
}

/** A name that nobody else uses, and from which others can tell whether its owner lives. */
export function issueToken(): string {
  const token = self() + ++serial;
  active.add(token);
  return token;
}

export function retireToken(token: string): void {
  active.delete(token);
}

/** Whether a token's owner still runs, or `undefined` when that cannot be seen from here. */
export function isRunning(token: string, isHeldOpen: () => boolean | undefined): boolean | undefined {
  if (token.startsWith(self())) return active.has(token);
  const [realm, pid, thread, start] = token.split('-');
  if (!self().startsWith(realm)) return undefined;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (hasCode(error, 'ESRCH')) return false;
  }
  if (thread === '0') return start === '1' ? isHeldOpen() : undefined;
  let visible = false;
  try {
    const main = taskStatus(pid, pid);
    // A killed process may be finishing a write on a pool thread.
    if (main.ended) return main.threads > 1;
    visible = true;
    return taskStatus(pid, thread).start === start;
  } catch (error) {
    return visible && hasCode(error, 'ENOENT', 'ESRCH') ? false : undefined;
  }
}
