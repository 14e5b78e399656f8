import { systemCause } from '../explain.js';
import { Failure } from '../failure.js';
import { standardStream, writeDirectly } from './standard-streams.js';

/** The reader of standard output has gone, as `head` does when it has enough. */
export class OutputClosed extends Error {}

const BATCH_LENGTH = 1 << 16;

/** Standard output. Each write waits for the reader, so memory stays bounded. */
export class Output {
  /** Drops what nobody reads instead of throwing {@link OutputClosed}, for a command whose exit status matters. */
  ignoresClosedPipe = false;
  /** How much has been given to `write`. */
  bytesWritten = 0;
  #closed = false;
  #batch = '';

  constructor(
    private readonly signal: AbortSignal,
    private readonly beforeText: () => void,
  ) {}

  async line(text: string): Promise<void> {
    this.#batch += `${text}\n`;
    if (this.#batch.length >= BATCH_LENGTH) await this.flush();
  }

  async lines(texts: AsyncIterable<string>): Promise<void> {
    for await (const text of texts) await this.line(text);
  }

  async flush(): Promise<void> {
    const batch = this.#batch;
    this.#batch = '';
    if (!batch) return;
    this.beforeText();
    const rest = writeDirectly(batch);
    if (rest.length) await this.write(rest);
  }

  async write(data: Uint8Array): Promise<void> {
    this.bytesWritten += data.length;
    try {
      if (!this.#closed) await this.#send(data);
    } catch (error) {
      this.signal.throwIfAborted();
      const { code } = error as NodeJS.ErrnoException;
      this.#closed = code === 'EPIPE' || code === 'ECONNRESET';
      if (!this.#closed) throw new Failure(`Cannot write to standard output: ${systemCause(error)}`);
    }
    if (this.#closed && !this.ignoresClosedPipe) throw new OutputClosed();
  }

  #send(data: Uint8Array): Promise<void> {
    const { signal } = this;
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      signal.addEventListener('abort', reject);
      standardStream('stdout').write(data, (error) => {
        signal.removeEventListener('abort', reject);
        if (error) reject(error);
        // Files and terminals are written synchronously, and a signal is seen only between turns.
        else setImmediate(resolve);
      });
    });
  }
}
