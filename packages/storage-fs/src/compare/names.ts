// Relates the names in an archive to the paths in a tree.

/** A name without what does not change its meaning: `.` segments, backslashes, and leading or doubled slashes. */
export function plainName(name: string): string {
  if (!/\\|(^|\/)\.?\//.test(name)) return name;
  const segments = name.split(/[\\/]/).filter((segment) => segment && segment !== '.');
  return segments.join('/') + (segments.length > 0 && /[\\/]$/.test(name) ? '/' : '');
}

/** Gives a test of whether a folder, whose name ends in `/`, has any of these names in it. */
export function folderTest(names: Iterable<string>): (folder: string) => boolean {
  const sorted = [...names].sort();
  return (folder) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] <= folder) low = middle + 1;
      else high = middle;
    }
    return !!sorted[low]?.startsWith(folder);
  };
}
