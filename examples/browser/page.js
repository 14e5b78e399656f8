import { openArchive } from './archive.js';
import { byId, element } from './elements.js';
import { clearPreview, preview } from './preview.js';
import { removeLeftCopies } from './working-copy.js';

let archive = await openArchive();
let folder = '';
let turn = Promise.resolve();

/**
 * Runs the user's actions one after another, and shows how each ended.
 * @param {() => Promise<string | undefined>} action
 */
function act(action) {
  turn = turn.then(async () => {
    byId('error').textContent = '';
    byId('status').textContent = 'Working…';
    try {
      byId('status').textContent = (await action()) ?? '';
    } catch (error) {
      byId('status').textContent = '';
      byId('error').textContent = /** @type {Error} */ (error).message;
    }
    byId('progress').hidden = true;
  });
}

/** @param {Pick<import('@zipwright/core').Progress, 'bytes' | 'totalBytes'>} progress */
function showProgress({ bytes, totalBytes }) {
  if (!totalBytes) return;
  Object.assign(byId('progress'), { hidden: false, max: totalBytes, value: bytes });
  byId('status').textContent = `Saving: ${formatSize(bytes)} of ${formatSize(totalBytes)}`;
}

/** @type {(text: string, action: Parameters<typeof act>[0], more?: Partial<HTMLButtonElement>) => HTMLElement} */
const button = (text, action, more) => element('button', { ...more, onclick: () => act(action) }, text);

/** @param {number} bytes */
function formatSize(bytes) {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** @param {import('@zipwright/core').FolderChild} child */
function row({ name, type, entry }) {
  const label = name.slice(folder.length);
  const file = type === 'directory' ? undefined : entry;
  const choose = async () =>
    file ? preview(archive.editor, file).then(() => `Showing ${name}`) : enter(name);
  return element(
    'tr',
    {},
    element('td', {}, button(label, choose)),
    element('td', {}, file ? formatSize(file.size) : ''),
    element(
      'td',
      {},
      button('Remove', () => remove(name), { ariaLabel: `Remove ${label}` }),
    ),
  );
}

function draw() {
  const segments = folder.split('/').slice(0, -1);
  const path = [archive.name, ...segments].flatMap((label, depth) => {
    const target = segments.slice(0, depth).reduce((above, segment) => `${above}${segment}/`, '');
    return [
      ' / ',
      button(label, () => enter(target), { ariaCurrent: target === folder ? 'location' : null }),
    ];
  });
  byId('path').replaceChildren(...path.slice(1));

  const children = archive.editor.children(folder);
  const rank = (/** @type {{ type: string }} */ { type }) => (type === 'directory' ? 0 : 1);
  children.sort((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name));
  byId('rows').replaceChildren();
  for (const child of children) byId('rows').append(row(child));
  byId('table').hidden = children.length === 0;
  byId('download').toggleAttribute('disabled', archive.editor.count === 0);
  clearPreview();
}

/** @param {string} name */
async function enter(name) {
  folder = name;
  draw();
  // The button that had the focus is gone.
  byId('path').focus();
  return `In ${folder || archive.name}`;
}

/** @param {File} file */
async function open(file) {
  const opened = await openArchive(file);
  await archive.close();
  archive = opened;
  await enter('');
  return `Opened ${file.name}`;
}

/** @param {File[]} files */
async function add(files) {
  await archive.change(async (editor) => {
    for (const file of files) {
      await editor.add(folder + file.name, file, { mtime: new Date(file.lastModified) });
    }
  }, showProgress);
  draw();
  return `Added ${files.length === 1 ? files[0].name : `${files.length} files`}`;
}

/** @param {string} name */
async function remove(name) {
  await archive.change((editor) => editor.remove(name), showProgress);
  await enter(folder);
  return `Removed ${name}`;
}

async function download() {
  const href = URL.createObjectURL(await archive.blob());
  element('a', { href, download: archive.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return `Downloading ${archive.name}`;
}

/** @type {(id: string, action: (files: File[]) => Promise<string>) => void} */
function onChosen(id, action) {
  const input = /** @type {HTMLInputElement} */ (byId(id));
  input.onchange = () => {
    const files = [...(input.files ?? [])];
    // Otherwise, choosing the same file again is no change.
    input.value = '';
    if (files.length > 0) act(() => action(files));
  };
}

onChosen('open', ([file]) => open(file));
onChosen('add', add);
byId('download').onclick = () => act(download);

document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add('dragging');
};
document.ondragleave = () => document.body.classList.remove('dragging');
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove('dragging');
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length === 1 && /\.zip$/i.test(files[0].name)) act(() => open(files[0]));
  else if (files.length > 0) act(() => add(files));
};

draw();
await removeLeftCopies();
