import { type FlagOutline, type Outline, type Values, withValues } from './outline.js';

function quoted(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}

function offer(values: Values): string {
  if (typeof values !== 'string') return `-f -a '${values.join(' ')}'`;
  return { file: '-F', folder: "-f -a '(__fish_complete_directories (commandline -ct))'", text: '-f' }[
    values
  ];
}

function flagRule({ spellings, meaning, values }: FlagOutline): string {
  const names = spellings.map((flag) => flag.replace(/^--?/, (dashes) => (dashes === '-' ? '-s ' : '-l ')));
  return [...names, ...(values ? ['-r', offer(values)] : []), `-d ${quoted(meaning)}`].join(' ');
}

function rules(names: readonly string[], lines: readonly string[]): string[] {
  return lines.map((line) => `complete -c zipwright -n '${['__zipwright_in', ...names].join(' ')}' ${line}`);
}

export function fishScript({ flags, commands }: Outline): string {
  const summaries = commands.map(({ names, summary }) => `-a ${names[0]} -d ${quoted(summary)}`);
  const lines = [
    ...rules([], [...summaries, ...flags.map(flagRule)]),
    ...commands.flatMap((command) =>
      rules(command.names, [offer(command.operands), ...command.flags.map(flagRule)]),
    ),
  ];
  return `# Whether the command is one of the arguments. Without arguments: whether none has been typed yet.
function __zipwright_in
    set -l words (commandline -opc)
    set -e words[1]
    while set -q words[1]
        if contains -- $words[1] ${withValues(flags).join(' ')}
            set -e words[1]
        else if not string match -q -- '-*' $words[1]
            contains -- $words[1] $argv
            return
        end
        set -e words[1]
    end
    not set -q argv[1]
end
${lines.join('\n')}
`;
}
