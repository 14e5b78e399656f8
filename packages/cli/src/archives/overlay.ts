// An overlay brings the whole editor with it, so the build makes this a file of its own, which `list` can do without.
export { overlay } from '@zipwright/storage-fs';
