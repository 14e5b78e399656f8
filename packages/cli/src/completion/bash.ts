import { type FlagOutline, type Outline, type Values, withValues } from './outline.js';

/** When nothing is offered, bash completes file names, and quotes them itself. */
function offer(values: Values): string {
  if (values === 'file') return ':';
  if (values === 'text') return 'compopt +o default 2>/dev/null';
  if (values === 'folder') return 'compopt +o default -o dirnames 2>/dev/null';
  return `offered='${values.join(' ')}'`;
}

function branch(pattern: string, flags: readonly FlagOutline[], operands: string): string {
  const cases = flags.flatMap(({ spellings, values }) =>
    values ? `        ${spellings.map((flag) => `${flag},*`).join('|')}) ${offer(values)} ;;\n` : [],
  );
  return `    ${pattern})
      case $previous,$current in
${cases.join('')}        *,-*) ${offer(flags.flatMap(({ spellings }) => spellings))} ;;
        *) ${operands} ;;
      esac ;;`;
}

/** It needs no bash-completion package, and suits the bash 3.2 of macOS. */
export function bashScript({ flags, commands }: Outline): string {
  const branches = [
    branch("''", flags, offer(commands.map(({ names }) => names[0]))),
    ...commands.map((command) => branch(command.names.join('|'), command.flags, offer(command.operands))),
  ];
  return `_zipwright() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command= offered= at
  # Bash makes three words of --flag=value.
  if [[ $current == = ]]; then current=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]}; fi
  for ((at = 1; at < COMP_CWORD; at++)); do
    case \${COMP_WORDS[at]} in
      ${withValues(flags).join('|')}) [[ \${COMP_WORDS[++at]} == = ]] && ((at++)) ;;
      -*) ;;
      *) command=\${COMP_WORDS[at]}; break ;;
    esac
  done
  case $command in
${branches.join('\n')}
  esac
  COMPREPLY=($(compgen -W "$offered" -- "$current"))
}
complete -o default -F _zipwright zipwright
`;
}
