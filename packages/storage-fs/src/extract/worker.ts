import { serve } from '@zipwright/threads';
import { writeFiles } from './whole-files.js';

serve(() => writeFiles);
