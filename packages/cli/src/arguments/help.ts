// The help, from the definitions of the commands.
import { paint } from '../terminal/colour.js';
import { terminalWidth, wrap } from '../terminal/layout.js';
import { COMMANDS, type CommandSpec, optionsOf, ROOT_OPTIONS } from './commands.js';
import type { Flag } from './flag.js';

const EXAMPLES = ['create site.zip public', 'list site.zip', 'extract site.zip -d out'];

const NOTES = [
  'An archive is a file, s3://bucket/key, - for standard input or output, or a URL where it is only read.',
  'Exit status: 0 done, 1 the archive or the disk was at fault, 2 wrong usage.',
  "For a command's flags and examples: zipwright COMMAND --help",
];

/** With less room than this beside a term, its meaning goes under it. */
const LEAST_ROOM = 30;

type Item = readonly [term: string, meaning: string];

function flagItem({ spelling, meaning, repeats, choices, suggestions = choices }: Flag): Item {
  return [
    spelling,
    `${meaning}${suggestions ? ` (${suggestions.join(', ')})` : ''}${repeats ? '; repeatable' : ''}`,
  ];
}

function sectionsOf(spec: CommandSpec | undefined): Map<string, Item[]> {
  const commands = COMMANDS.map(
    ({ name, letter, usage, summary }): Item => [`${letter ? `${letter}, ` : ''}${name} ${usage}`, summary],
  );
  const sections = new Map(spec ? [] : [['Commands:', commands]]);
  for (const flag of spec ? optionsOf(spec) : ROOT_OPTIONS) {
    const heading = flag.heading ?? 'Options:';
    if (flag.meaning) sections.set(heading, [...(sections.get(heading) ?? []), flagItem(flag)]);
  }
  return sections;
}

function itemLines([term, meaning]: Item, column: number, width: number): string[] {
  if (width - column < LEAST_ROOM)
    return [`  ${term}`, ...wrap(meaning, width - 6).map((line) => `      ${line}`)];
  return wrap(meaning, width - column).map((line, index) => (index ? '' : `  ${term}`).padEnd(column) + line);
}

/** The help of a command or, without one, of them all. */
export function helpText(spec: CommandSpec | undefined, stream: 'stdout' | 'stderr'): string {
  const terminal = terminalWidth(stream);
  const width = terminal === Infinity ? 80 : terminal;
  const sections = sectionsOf(spec);
  const column = Math.max(...[...sections.values()].flat().map(([term]) => term.length)) + 4;
  const examples = spec ? spec.examples.map((example) => `${spec.name} ${example}`) : EXAMPLES;
  const paragraphs = [
    wrap(`Usage: zipwright ${spec ? `${spec.name} ${spec.usage}` : '<command> <archive>'} [options]`, width),
    wrap(spec?.summary ?? 'Create, read and edit ZIP archives.', width),
    ...[...sections].map(([heading, items]) => [
      paint(stream, 'bold', heading),
      ...items.flatMap((item) => itemLines(item, column, width)),
    ]),
    [
      paint(stream, 'bold', 'Examples:'),
      // An example that does not fit is continued as a shell would take it.
      ...examples.map((example) => `  ${wrap(`zipwright ${example}`, terminal - 6).join(' \\\n    ')}`),
    ],
    ...(spec ? [] : [NOTES.flatMap((note) => wrap(note, width))]),
  ];
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
