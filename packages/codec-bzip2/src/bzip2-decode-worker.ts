import { decodeBlock } from './decode/block.js';
import { serve } from './threads/serve.js';

serve(decodeBlock);
