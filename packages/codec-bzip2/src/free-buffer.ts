/** Smaller buffers are not worth a message. */
const LARGE_BUFFER = 1 << 16;

let closedPort: MessagePort | undefined;

/**
 * Frees the buffer behind `array` now, by sending it to a closed port. Left to the collector, dead
 * blocks pile up by tens of megabytes in every thread. Nothing else may still use the buffer.
 */
export function freeBuffer({ buffer }: ArrayBufferView): void {
  if (buffer.byteLength < LARGE_BUFFER) return;
  try {
    if (!closedPort) {
      closedPort = new MessageChannel().port1;
      closedPort.close();
    }
    closedPort.postMessage(undefined, [buffer as ArrayBuffer]);
  } catch {
    // jsdom has no channels and workerd moves no buffers, so there it is left to the collector.
  }
}
