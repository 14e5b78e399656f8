// A program that comes to the package by `require`, as those do that TypeScript compiles to CommonJS.
const { unzipBytesSync, zipBytesSync } = require('zipwright');

const options = { method: 'bzip2', password: 'secret' };
console.log(unzipBytesSync(zipBytesSync({ a: 'Hello '.repeat(100) }, options), options).a.length);
