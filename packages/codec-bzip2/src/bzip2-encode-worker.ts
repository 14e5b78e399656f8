import { encodeBlock } from './encode/block.js';
import { serve } from './threads/serve.js';

serve(encodeBlock);
