import type { Worker } from 'node:worker_threads';
import type { HireWorkers } from './block-runner.js';

/** Each worker holds some tens of megabytes, so more than this must be asked for. */
const DEFAULT_MAX_THREADS = 4;
const IDLE_MILLISECONDS = 500;

/** Stands for one entry. */
interface Owner {
  readonly threads: number;
}

interface Task {
  readonly owner: Owner;
  readonly job: unknown;
  resolve(result: unknown): void;
}

/** The workers that run one script. All entries share them, so many entries at once start no more than one. */
class WorkerPool {
  readonly #spawn: () => Worker;
  readonly #busy = new Map<Worker, Task>();
  readonly #idle = new Map<Worker, NodeJS.Timeout>();
  #waiting: Task[] = [];
  #broken = false;

  constructor(spawn: () => Worker) {
    this.#spawn = spawn;
  }

  run(owner: Owner, job: unknown): Promise<unknown> {
    return new Promise((resolve) => {
      this.#waiting.push({ owner, job, resolve });
      this.#dispatch();
    });
  }

  release(owner: Owner, keepWarm: boolean): void {
    this.#waiting = this.#waiting.filter((task) => task.owner !== owner);
    for (const [worker, task] of this.#busy) if (task.owner === owner) this.#stop(worker);
    this.#dispatch();
    if (!keepWarm) for (const worker of this.#idle.keys()) this.#stop(worker);
  }

  #dispatch(): void {
    while (this.#waiting.length > 0 && this.#busy.size < this.#waiting[0].owner.threads) {
      const [task] = this.#waiting.splice(0, 1);
      const worker = this.#wake() ?? this.#start();
      if (worker) {
        this.#busy.set(worker, task);
        worker.postMessage(task.job);
      } else {
        task.resolve(undefined);
      }
    }
  }

  #wake(): Worker | undefined {
    const [worker] = this.#idle.keys();
    if (!worker) return undefined;
    clearTimeout(this.#idle.get(worker));
    this.#idle.delete(worker);
    worker.ref();
    return worker;
  }

  /** Starting fails in a bundle, which lacks the script, and under Node's permission model. */
  #start(): Worker | undefined {
    if (this.#broken) return undefined;
    try {
      const worker = this.#spawn();
      const lose = () => {
        // A worker that was stopped on purpose is in neither map.
        if (!this.#busy.has(worker) && !this.#idle.has(worker)) return;
        this.#broken = true;
        this.#stop(worker);
        this.#dispatch();
      };
      return worker
        .on('message', (result) => this.#settle(worker, result))
        .on('error', lose)
        .on('exit', lose);
    } catch {
      this.#broken = true;
      return undefined;
    }
  }

  #settle(worker: Worker, result: unknown): void {
    const task = this.#busy.get(worker);
    if (!task) return;
    this.#busy.delete(worker);
    worker.unref();
    this.#idle.set(worker, setTimeout(() => this.#stop(worker), IDLE_MILLISECONDS).unref());
    task.resolve(result);
    this.#dispatch();
  }

  #stop(worker: Worker): void {
    this.#busy.get(worker)?.resolve(undefined);
    this.#busy.delete(worker);
    clearTimeout(this.#idle.get(worker));
    this.#idle.delete(worker);
    void worker.terminate();
  }
}

const pools = new Map<() => URL, WorkerPool>();

/** Hires workers that run `script`. Node's modules load here, so that small jobs never pay for them. */
export function workersFor<Job, Result>(script: () => URL): HireWorkers<Job, Result> {
  return async (asked) => {
    const threads = asked ?? Math.min((await import('node:os')).availableParallelism(), DEFAULT_MAX_THREADS);
    if (!(threads > 1)) return undefined;
    const { Worker } = await import('node:worker_threads');
    // The host's flags are not for us: a worker refuses `--input-type`, and would run `--import` again.
    const pool = pools.get(script) ?? new WorkerPool(() => new Worker(script(), { execArgv: [] }));
    pools.set(script, pool);
    const owner = { threads };
    return {
      count: threads,
      run: (job) => pool.run(owner, job) as Promise<Result | undefined>,
      release: (keepWarm) => pool.release(owner, keepWarm),
    };
  };
}
