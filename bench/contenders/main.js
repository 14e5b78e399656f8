// Usage: node main.js CONTENDER ACTION ARGUMENT...
//
// A contender exports the actions that it can do:
//   create(archive, path)       extract(archive, folder)
//   lookUp(archive, name)       returns the entry's content, which is printed
const [contender, action, ...args] = process.argv.slice(2);
const actions = await import(`./${contender}.js`);
const output = await actions[action](...args);
if (output !== undefined) process.stdout.write(output);
