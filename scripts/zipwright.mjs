#!/usr/bin/env node
// Runs the command of a clone by its path. Programs written against the first release start it so.
import '../packages/zipwright/bin/zipwright.cjs';
