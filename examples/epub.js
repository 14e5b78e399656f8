// Makes an EPUB 3 book of plain text files, one for each chapter. A file's first line is its heading,
// and blank lines part its paragraphs.
import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createZip } from 'zipwright';

const [output, title, ...paths] = process.argv.slice(2);
if (paths.length === 0) {
  console.error('Usage: node epub.js BOOK.epub TITLE CHAPTER.txt...');
  process.exit(2);
}

/** @param {string} text */
const xml = (text) => text.replace(/[<>&]/g, (char) => `&#${char.charCodeAt(0)};`);

/** @type {(heading: string, body: string) => string} */
const page = (heading, body) => `<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops" lang="en">
<head><title>${xml(heading)}</title></head>
<body><h1>${xml(heading)}</h1>
${body}
</body></html>`;

const chapters = await Promise.all(
  paths.map(async (path, index) => {
    const [heading, ...lines] = (await readFile(path, 'utf8')).trim().split(/\r?\n/);
    const paragraphs = lines
      .join('\n')
      .trim()
      .split(/\n\s*\n/);
    const body = paragraphs.map((paragraph) => `<p>${xml(paragraph)}</p>`).join('\n');
    return { id: `chapter-${index + 1}`, heading: heading || `Chapter ${index + 1}`, body };
  }),
);

const container = `<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
<rootfiles><rootfile full-path="EPUB/book.opf" media-type="application/oebps-package+xml"/></rootfiles>
</container>`;

const book = `<package xmlns="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="id">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:identifier id="id">urn:uuid:${randomUUID()}</dc:identifier>
<dc:title>${xml(title)}</dc:title>
<dc:language>en</dc:language>
<meta property="dcterms:modified">${new Date().toISOString().slice(0, 19)}Z</meta>
</metadata>
<manifest>
<item id="contents" href="contents.xhtml" media-type="application/xhtml+xml" properties="nav"/>
${chapters.map(({ id }) => `<item id="${id}" href="${id}.xhtml" media-type="application/xhtml+xml"/>`).join('\n')}
</manifest>
<spine>${chapters.map(({ id }) => `<itemref idref="${id}"/>`).join('')}</spine>
</package>`;

const links = chapters.map(({ id, heading }) => `<li><a href="${id}.xhtml">${xml(heading)}</a></li>`);

const writer = await createZip(output);
// Readers look for this text at byte 38, so it comes first. The writer then stores it, with no extra field.
await writer.add('mimetype', 'application/epub+zip');
await writer.add('META-INF/container.xml', container);
await writer.add('EPUB/book.opf', book);
await writer.add('EPUB/contents.xhtml', page(title, `<nav epub:type="toc"><ol>${links.join('')}</ol></nav>`));
for (const { id, heading, body } of chapters) await writer.add(`EPUB/${id}.xhtml`, page(heading, body));
await writer.close();
