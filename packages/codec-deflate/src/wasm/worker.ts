import { serve } from '@zipwright/threads';
import { type KernelJob, runJob } from './jobs.js';
import { kernelsOf } from './kernels.js';

serve((module: WebAssembly.Module) => {
  const kernels = kernelsOf(new WebAssembly.Instance(module));
  return (job: KernelJob) => runJob(kernels, job);
});
