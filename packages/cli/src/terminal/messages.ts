import { paint } from './colour.js';
import { escapeText } from './escape.js';
import { terminalWidth, wrap } from './layout.js';
import { standardStream } from './standard-streams.js';

const KINDS = {
  error: { label: 'zipwright:', colour: 'red' },
  warning: { label: 'zipwright: warning:', colour: 'yellow' },
} as const;

/** A URL may turn up in any message, as an argument in the wrong place. Its query may hold a token. */
export function withoutSecrets(text: string): string {
  return text.replace(/\b(https?:\/+)(?:[^/\s]*@)?([^\s?#]*)(?:[?#]\S*?(?=[:.,']*(?:\s|$)))?/gi, '$1$2');
}

/** Writes one message to standard error. It is one line, unless a terminal is too narrow for that. */
export function say(message: string, kind?: keyof typeof KINDS): void {
  const { label = '', colour = undefined } = kind ? KINDS[kind] : {};
  const text = escapeText(withoutSecrets(label ? `${label} ${message}` : message));
  const lines = wrap(text, terminalWidth('stderr')).join('\n');
  standardStream('stderr').write(
    `${paint('stderr', colour, lines.slice(0, label.length))}${lines.slice(label.length)}\n`,
  );
}
