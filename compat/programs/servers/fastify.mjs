// An unhandled error ends the process, and so fails the trial.
import { once } from 'node:events';
import compress from '@fastify/compress';
import multipart from '@fastify/multipart';
import { ZipWriter, zipStream } from '@zipwright/core';
import { unzipBytes } from '@zipwright/storage-memory';
import fastify from 'fastify';
import { archives, digest, inputs, options, readUpload, reporting, statusOf } from './jobs.mjs';

const app = fastify();
await app.register(compress, { customTypes: /^application\/x-gzip-me$/, zlibOptions: { level: 1 } });
await app.register(multipart, { limits: { fileSize: 1 << 30 } });
app.addContentTypeParser('application/zip', (_request, body, done) => done(null, body));
app.setErrorHandler((error, _request, reply) => reply.code(statusOf(error)).send({ code: error.code }));

const route = (work) => (request, reply) => reporting(request.query.id, () => work(request, reply));

async function download(request, reply) {
  reply.hijack();
  if ('late' in request.query) await once(reply.raw, 'close');
  const writer = await ZipWriter.create(reply.raw, options);
  await archives[request.params.kind](writer);
  await writer.close();
}

function sendStream(request, reply) {
  const fill = (writer) => reporting(request.query.id, () => archives[request.params.kind](writer));
  reply.type('gzip' in request.query ? 'application/x-gzip-me' : 'application/zip');
  return reply.send(zipStream(fill, options));
}

async function zipBody(request, reply) {
  const writer = await ZipWriter.create(reply.hijack().raw, options);
  await writer.add('body', request.body);
  await writer.close();
}

const upload = (request) => readUpload(request.body, request.query);
const readForm = async (request) => readUpload((await request.file()).file, request.query);

async function readBufferedForm(request) {
  const files = Object.entries(await unzipBytes(await (await request.file()).toBuffer(), options));
  return Object.fromEntries(files.map(([name, bytes]) => [name, digest(bytes)]));
}

app.get('/inputs', () => inputs);
app.get('/writer/:kind', route(download));
app.get('/stream/:kind', sendStream);
app.post('/zip', route(zipBody));
app.post('/upload', route(upload));
app.post('/form', route(readForm));
app.post('/buffered-form', route(readBufferedForm));

await app.listen({ port: 0, host: '127.0.0.1' });
process.send({ port: app.server.address().port });
