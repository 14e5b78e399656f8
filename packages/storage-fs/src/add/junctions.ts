import { win32 } from 'node:path';

/**
 * A link's target on Windows, in the form that other systems read. A junction's is always absolute, which
 * would mean nothing once extracted, so one that stays in the tree below `top` becomes relative.
 */
export function portableTarget(link: string, target: string, top: string): string {
  const { dirname, isAbsolute, relative, sep } = win32;
  const fromTop = relative(top, target);
  const isInTree = isAbsolute(target) && !isAbsolute(fromTop) && fromTop.split(sep)[0] !== '..';
  return (isInTree ? relative(dirname(link), target) || '.' : target).replaceAll(sep, '/');
}
