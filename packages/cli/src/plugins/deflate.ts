// The build makes this a file of its own, which `list` and the edits can do without.
export { deflate, deflate64 } from '@zipwright/codec-deflate';
