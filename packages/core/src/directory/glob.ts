const TOKEN = /\*\*+\/?|\[[!^]?[^\]]+\]|\\.|./gs;

function literal(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}

/**
 * Compiles a glob: `*` and `?` within a segment, `**` across segments, `[a-z]`, `[!a]`, `{a,b}` and
 * `\` to escape. A pattern that matches a folder matches everything in it, and any pattern matches
 * the name that is spelled like it.
 */
export function globToRegExp(glob: string): RegExp {
  const pattern = glob.normalize().replace(/^\.\/|\/$/g, '');
  let depth = 0;
  const source = pattern.replace(TOKEN, (token, at: number) => {
    if (token.startsWith('**')) return token.endsWith('/') ? '(?:.*/)?' : '.*';
    if (token === '*') return '[^/]*';
    if (token === '?') return '[^/]';
    if (token === '{' && pattern.includes('}', at)) return ++depth ? '(?:' : '';
    if (token === ',' && depth) return '|';
    if (token === '}' && depth) return depth-- ? ')' : '';
    if (token[0] === '[' && token[1]) return `(?!/)${token.replaceAll('\\', '\\\\').replace(/^\[!/, '[^')}`;
    return literal(token[0] === '\\' ? (token[1] ?? token) : token);
  });
  const compile = (body: string): RegExp => new RegExp(`^(?:\\./)?(?:${body})(?:/|$)`, 'su');
  try {
    return compile(`${source}|${literal(pattern)}`);
  } catch {
    // A file may well be called "[z-a]".
    return compile(literal(pattern));
  }
}
