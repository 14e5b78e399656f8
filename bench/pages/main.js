// The page's side of a job in a browser. A contender exports the actions that it can do:
//   zip(files)       takes pairs of name and Blob, and returns the archive as a Blob
//   unzip(archive)   takes a Blob, and returns pairs of name and Blob
//   read(archive)    takes a Blob, and returns pairs of name and bytes

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const fetchBlob = async (name) => (await fetch(`/${name}`)).blob();
const bytesOf = async (content) => new Uint8Array(await new Response(content).arrayBuffer());

async function expectSame(entries, names) {
  const contents = new Map(entries);
  for (const name of names) {
    const [actual, expected] = [await bytesOf(contents.get(name)), await bytesOf(await fetchBlob(name))];
    if (indexedDB.cmp(actual, expected) !== 0) throw new Error(`${name} differs`);
  }
}

async function timed(contender, { action, names, archive }) {
  const input =
    action === 'zip'
      ? await Promise.all(names.map(async (name) => [name, await fetchBlob(name)]))
      : await fetchBlob(archive);
  // The browser is still busy starting.
  await sleep(1000);

  let stall = 0;
  const start = performance.now();
  let tick = start;
  const notice = () => {
    stall = Math.max(stall, performance.now() - tick);
    tick = performance.now();
  };
  const ticker = setInterval(notice, 4);
  const output = await contender[action](input);
  notice();
  clearInterval(ticker);
  const time = (tick - start) / 1000;

  if (action === 'zip') await fetch(`/${archive}`, { method: 'PUT', body: output });
  else await expectSame(output, names);
  return { time, stall };
}

export async function report(contender, job) {
  const outcome = await timed(contender, job).catch((error) => ({ error: `${error}` }));
  await fetch('/report', { method: 'POST', body: JSON.stringify(outcome) });
}
