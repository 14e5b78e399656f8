#!/usr/bin/env node
// The command of a clone or an install from git. Unlike the build's output, this file is always executable.
import '../node_modules/@zipwright/cli/dist/zipwright.js';
