/** A worker thread or a Web Worker. */
export interface Port {
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  terminate(): unknown;
  /** Where workers can keep a process alive, these say whether this one does. */
  ref?(): void;
  unref?(): void;
}

/** How a runtime starts workers. */
export interface Platform {
  cores(): number;
  /** Runs a script in which `self` leads to the pool. Throws, or reports a loss, where that is not allowed. */
  start(script: string, onMessage: (message: never) => void, onLoss: () => void): Port;
}
