export { file } from './file/storage.js';
