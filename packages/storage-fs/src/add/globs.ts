/** Tests a path, which comes as it was given and as it is inside the added folder. */
export type PathMatcher = (given: string, inside: string, isFolder: boolean) => boolean;

/** Gives `undefined` when there are no globs, which spares loading picomatch. */
export async function pathMatcher(globs: string | readonly string[] = []): Promise<PathMatcher | undefined> {
  const patterns = [globs].flat();
  if (patterns.length === 0) return undefined;
  const { default: picomatch } = await import('picomatch');
  const matchers = patterns.map((pattern): PathMatcher => {
    const glob = pattern.normalize().replace(/\/+$/, '');
    const foldersOnly = pattern.endsWith('/');
    const anyDepth = !glob.includes('/');
    const matches = picomatch(glob.replace(/^\.?\//, ''), { dot: true, nonegate: true, windows: false });
    return (given, inside, isFolder) => {
      if (foldersOnly && !isFolder) return false;
      return anyDepth ? matches(given.slice(given.lastIndexOf('/') + 1)) : matches(given) || matches(inside);
    };
  });
  return (given, inside, isFolder) =>
    matchers.some((matches) => matches(given.normalize(), inside.normalize(), isFolder));
}
