import { serve } from '@zipwright/threads';
import { decodeBlock } from './block.js';

serve(() => decodeBlock);
