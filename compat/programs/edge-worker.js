// A Cloudflare worker. Beside the tasks of every runtime, it streams a download and reads an upload.
import { deflate } from '@zipwright/codec-deflate';
import { ZipStreamReader, zipStream } from '@zipwright/core';
import { answer } from './tasks.js';

// Made once and shared by all requests, although workerd ties timers and promises to the request they began in.
const codecs = [deflate()];

const routes = {
  '/task': async (request) => new Response(await answer(await request.text())),

  '/zip': (request) => new Response(zipStream((writer) => writer.add('body', request.body), { codecs })),

  async '/unzip'(request) {
    const reader = await ZipStreamReader.open(request.body, { codecs });
    const files = {};
    for await (const entry of reader.entries()) files[entry.name] = await reader.text(entry);
    return new Response(JSON.stringify(files));
  },
};

export default {
  async fetch(request) {
    try {
      return await routes[new URL(request.url).pathname](request);
    } catch (error) {
      return new Response(error.stack, { status: 500 });
    }
  },
};
