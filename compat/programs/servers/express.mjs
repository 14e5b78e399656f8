// Its argument names the package of Express. An unhandled error ends the process, and so fails the trial.
import { once } from 'node:events';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { ZipWriter, zipStream } from '@zipwright/core';
import { unzipBytes } from '@zipwright/storage-memory';
import compression from 'compression';
import cors from 'cors';
import session from 'express-session';
import helmet from 'helmet';
import morgan from 'morgan';
import multer from 'multer';
import { archives, digest, inputs, options, readUpload, reporting, statusOf } from './jobs.mjs';

const { default: express } = await import(process.argv[2]);
const app = express();
app.use(morgan('combined', { stream: new Writable({ write: (_line, _encoding, done) => done() }) }));
app.use(helmet(), cors(), express.json(), express.urlencoded({ extended: false }));
// It wraps every response. By default it compresses none of type application/zip, so `gzip` forces it.
app.use(compression({ level: 1, filter: (request) => 'gzip' in request.query }));
app.use(session({ secret: 'for the trial', resave: true, saveUninitialized: true }));

const route = (work) => (request, response, next) =>
  reporting(request.query.id, () => work(request, response)).catch(next);

async function download(request, response) {
  if ('late' in request.query) await once(response, 'close');
  const writer = await ZipWriter.create(response.attachment('a.zip'), options);
  await archives[request.params.kind](writer);
  await writer.close();
}

const pipeDownload = (request, response) =>
  pipeline(zipStream(archives[request.params.kind], options), response.attachment('a.zip'));

async function zipBody(request, response) {
  const writer = await ZipWriter.create(response.attachment('a.zip'), options);
  await writer.add('body', request);
  await writer.close();
}

const upload = async (request, response) => response.json(await readUpload(request, request.query));

const streamingForm = multer({
  storage: {
    _handleFile: (request, { stream }, done) =>
      readUpload(stream.iterator({ destroyOnReturn: false }), request.query).then((digests) => {
        // Multer goes on with the form only at the file's end, so the rest is drained and not destroyed.
        stream.resume();
        done(null, { digests });
      }, done),
    _removeFile: (_request, _file, done) => done(null),
  },
});

async function readBufferedForm(request, response) {
  const files = Object.entries(await unzipBytes(request.file.buffer, options));
  response.json(Object.fromEntries(files.map(([name, bytes]) => [name, digest(bytes)])));
}

app.get('/inputs', (_request, response) => response.json(inputs));
app.get('/writer/:kind', route(download));
app.get('/stream/:kind', route(pipeDownload));
app.post('/zip', route(zipBody));
app.post('/upload', route(upload));
app.post('/form', streamingForm.single('file'), (request, response) => response.json(request.file.digests));
app.post('/buffered-form', multer().single('file'), route(readBufferedForm));
app.use((error, _request, response, _next) => {
  if (response.headersSent) response.destroy();
  else response.status(statusOf(error)).json({ code: error.code });
});

const server = app.listen(0, '127.0.0.1', () => process.send({ port: server.address().port }));
