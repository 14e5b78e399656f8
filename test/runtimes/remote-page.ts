// The browser's end of remote.ts. It runs in a page or in a worker.

type Jobs = Record<string, (...args: never[]) => unknown>;

/** Does the jobs that the server asks for, until it is sent to another page. */
export async function obey(jobs: Jobs): Promise<void> {
  const isPage = 'document' in globalThis;
  if (isPage && location.search === '?worker') {
    new Worker('/remote.js', { type: 'module' }).onmessage = ({ data }) => location.assign(data);
    return;
  }
  const faults: string[] = [];
  addEventListener('error', ({ message }) => faults.push(message));
  addEventListener('unhandledrejection', ({ reason }) => faults.push(`Unhandled: ${reason}`));

  for (let outcome: object = { value: isPage ? 'page' : 'worker' }; ; ) {
    const body = JSON.stringify({ ...outcome, faults: faults.splice(0) });
    const { goTo, job, args } = await (await fetch('/remote', { method: 'POST', body })).json();
    if (goTo) return isPage ? location.assign(goTo) : postMessage(goTo);
    try {
      outcome = { value: await Reflect.apply(jobs[job], jobs, args) };
    } catch (error) {
      outcome = { error: `${error}\n${(error as Error).stack}` };
    }
  }
}
