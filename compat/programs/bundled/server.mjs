import { tryFeatures } from './features.mjs';

tryFeatures(process.argv[2]).then((found) => console.log(JSON.stringify(found)));
