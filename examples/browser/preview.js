import { byId, element } from './elements.js';

const MOST_BYTES = 8_000_000;
const MOST_CHARACTERS = 100_000;

/** @param {string} text */
const hint = (text) => element('p', { className: 'hint' }, text);

/** @type {(heading: string, content: HTMLElement) => void} */
function show(heading, content) {
  byId('preview-name').textContent = heading;
  byId('preview').replaceChildren(content);
}

/** @type {(view: import('@zipwright/core').ZipView, entry: import('@zipwright/core').ZipEntry) => Promise<HTMLElement>} */
async function render(view, entry) {
  if (entry.size > MOST_BYTES) return hint('This file is too large to show.');
  const bytes = await view.bytes(entry);

  if (/\.(png|jpe?g|gif|webp|avif)$/i.test(entry.name)) {
    const image = element('img', { src: URL.createObjectURL(new Blob([bytes])), alt: entry.name });
    const shown = await image.decode().then(
      () => image,
      () => hint('This image is damaged.'),
    );
    URL.revokeObjectURL(image.src);
    return shown;
  }

  if (bytes.includes(0)) return hint('This file is neither text nor an image.');
  const text = new TextDecoder().decode(bytes);
  const shown = text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
  return element('pre', { tabIndex: 0 }, shown);
}

export function clearPreview() {
  show('Preview', hint('Choose a file to see it here.'));
}

/** @type {(...args: Parameters<typeof render>) => Promise<void>} */
export async function preview(view, entry) {
  clearPreview();
  show(entry.name, await render(view, entry));
}
