// Names and globs as people type them: like paths of their own system.
import { isAbsolute, parse, relative, resolve, sep } from 'node:path';

/** On Windows a backslash separates folders. Elsewhere it escapes the next character. */
export function withSlashes(text: string): string {
  return text.replaceAll(sep, '/');
}

/**
 * The globs of --include or --exclude, for paths relative to `base`. Names lose their drive and leading `../`, so a
 * glob that was completed like a path must lose them too, or it would silently match nothing.
 */
export function fileGlobs(globs: readonly string[] | undefined, base = '.'): string[] | undefined {
  return globs?.flatMap((glob) => {
    if (!isAbsolute(glob) && !withSlashes(glob).startsWith('../')) return withSlashes(glob);
    const ending = withSlashes(glob).endsWith('/') ? '/' : '';
    const full = resolve(base, glob);
    const spellings = [
      glob.slice(parse(glob).root.length),
      full.slice(parse(full).root.length),
      relative(base, full),
    ];
    const names = spellings.map((path) => withSlashes(path).replace(/^(\.\.\/)+|\/$/g, ''));
    return [...new Set(names)].filter(Boolean).map((name) => `/${name}${ending}`);
  });
}
