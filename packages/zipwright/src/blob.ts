export const toBlob = (archive: Uint8Array<ArrayBuffer>): Blob =>
  new Blob([archive], { type: 'application/zip' });
