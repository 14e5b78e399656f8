// Prints the names that each entry point gives to `require`, and those that it gives to `import`.
const entryPoints = require('./entry-points.json');

async function main() {
  const required = {};
  const imported = {};
  for (const name of entryPoints) {
    required[name] = Object.keys(require(name)).sort();
    imported[name] = Object.keys(await import(name)).sort();
  }
  console.log(JSON.stringify({ required, imported }));
}

main();
