import { serve } from '@zipwright/threads';
import { encodeBlock } from './block.js';

serve(() => encodeBlock);
