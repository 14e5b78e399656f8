import type { Reporter, TestModule } from 'vitest/node';

/** Ends a run with one line on what it did not check. `tools.ts` leaves the notes that it reads. */
export class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]): void {
    const tests = modules.flatMap(({ children }) => [...children.allTests()]);
    const skipped = tests.filter((test) => test.result().state === 'skipped').length;
    const crossChecks = tests.reduce((sum, test) => sum + (test.meta().skippedCrossChecks ?? 0), 0);
    const absent = [...new Set(tests.flatMap((test) => test.meta().absent ?? []))].sort();
    const reason = absent.length ? `, for want of ${absent.join(', ')}` : '';
    const noun = crossChecks === 1 ? 'cross-check' : 'cross-checks';
    console.log(`Skipped ${skipped} of ${tests.length} tests and ${crossChecks} ${noun}${reason}.`);
  }
}
