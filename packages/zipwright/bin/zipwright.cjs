#!/usr/bin/env node
// Package managers link only the commands of what was installed by name, so this one passes the call on.
const manifest = require.resolve('@zipwright/cli/package.json');
require(require('node:path').join(manifest, '..', require(manifest).bin.zipwright));
