import type { FlagOutline, Outline, Values } from './outline.js';

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function action(values: Values): string {
  if (typeof values !== 'string') return `value:(${values.join(' ')})`;
  return { file: 'file:_files', folder: 'folder:_files -/', text: 'value: ' }[values];
}

/** A call of `_arguments`. Any flag may be repeated. */
function call(switches: string, flags: readonly FlagOutline[], operands: string[], indent: string): string {
  const specifications = flags.flatMap(({ spellings, meaning, values }) =>
    spellings.map((flag) => {
      const joiner = values ? (flag.startsWith('--') ? '=' : '+') : '';
      return `*${flag}${joiner}[${meaning.replace(/[[\]:\\]/g, '\\$&')}]${values ? `:${action(values)}` : ''}`;
    }),
  );
  const words = [`_arguments ${switches}`, ...[...specifications, ...operands].map(quoted)];
  return indent + words.join(` \\\n${indent}  `);
}

/** It works both as a file in `fpath` and when it is sourced. */
export function zshScript({ flags, commands }: Outline): string {
  const summaries = commands.map(({ names, summary }) => `    ${quoted(`${names[0]}:${summary}`)}`);
  const branches = commands.map(
    (command) =>
      `    ${command.names.join('|')})\n${call('-s -S', command.flags, [`*:${action(command.operands)}`], '      ')} ;;`,
  );
  return `#compdef zipwright
_zipwright() {
  local curcontext=$curcontext state line
  local -A opt_args
  local -a summaries=(
${summaries.join('\n')}
  )
${call("-C -A '-*'", flags, ['1: :->command', '*:: :->rest'], '  ')} && return
  if [[ $state == command ]]; then
    _describe command summaries || _files
    return
  fi
  [[ $state == rest ]] && case $words[1] in
${branches.join('\n')}
  esac
}
if [[ $funcstack[1] == _zipwright ]]; then _zipwright "$@"; else compdef _zipwright zipwright; fi
`;
}
