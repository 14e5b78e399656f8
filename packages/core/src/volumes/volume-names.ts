import type { VolumeName } from '../plugins/storage.js';

/** `a.z01`, `a.z02` and on past `a.z99`. The last volume keeps the archive's name. */
export const zipVolumeName: VolumeName = (volume, name) =>
  `${name.replace(/\.[^.]*$/, '')}.${name.endsWith('.ZIP') ? 'Z' : 'z'}${`${volume + 1}`.padStart(2, '0')}`;

/** `a.zip.001`, `a.zip.002` and on. */
export const binaryVolumeName: VolumeName = (volume, name) =>
  `${name.replace(/\.001$/, '')}.${`${volume + 1}`.padStart(3, '0')}`;
