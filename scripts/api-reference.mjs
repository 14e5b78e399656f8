// Turns the API Extractor model of one entry point into a page of the reference.
import { relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ApiModel } from '@microsoft/api-extractor-model';

const PACKAGES = fileURLToPath(new URL('../packages', import.meta.url));
const SECTIONS = ['Functions', 'Constants', 'Classes', 'Interfaces', 'Types'];

/** A doc comment as Markdown. A link becomes the name that it points to. */
function markdown(node) {
  if (!node) return '';
  if (node.kind === 'PlainText') return node.text;
  if (node.kind === 'SoftBreak') return ' ';
  if (node.kind === 'EscapedText') return node.encodedText;
  if (node.kind === 'CodeSpan') return `\`${node.code}\``;
  if (node.kind === 'FencedCode') return `\n\n\`\`\`\n${node.code}\`\`\`\n\n`;
  if (node.kind === 'LinkTag')
    return `\`${node.linkText ?? node.codeDestination?.emitAsTsdoc() ?? node.urlDestination}\``;
  const text = node.getChildNodes().map(markdown).join('');
  return node.kind === 'Paragraph' ? `${text.replace(/ +/g, ' ').trim()}\n\n` : text;
}

function describe({ tsdocComment: comment }) {
  if (!comment) return '';
  const parameters = comment.params.blocks.map(
    ({ parameterName, content }) => `\`${parameterName}\`: ${markdown(content)}`,
  );
  const thrown = comment.customBlocks.filter(({ blockTag }) => blockTag.tagName === '@throws');
  return [
    markdown(comment.summarySection),
    markdown(comment.remarksBlock?.content),
    ...parameters,
    ...thrown.map(({ content }) => `Throws ${markdown(content)}`),
  ]
    .join('')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}

/** Without comments, and without the names that only the source uses: its namespaces, and `given` for options. */
function tidy(declaration) {
  return declaration
    .replace(/^export (?:declare )?|;$/g, '')
    .replace(/\/\*\*.*?\*\/\s*/gs, '')
    .replace(/\b(?:core|onDisk|inMemory)\.(?=\w)/g, '')
    .replace(/\b(?:given|input2)(?=\??: )/g, 'options')
    .trim();
}

/** API Extractor numbers a name that is also a global's, such as `Storage`. */
const nameOf = ({ displayName }) => displayName.replace(/_\d$/, '');

const signature = ({ excerpt }) => tidy(excerpt.text);

/** What the compiler knows of each export: the package that declares it, the ways to call it, and its properties. */
function exportsOf(program, entryPath) {
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(entryPath));
  return new Map(
    checker.getExportsOfModule(module).map((symbol) => {
      const [declaration] = symbol.declarations;
      const from = declaration.parent.parent?.moduleSpecifier?.text;
      const calls = checker.getTypeOfSymbol(symbol).getCallSignatures();
      const properties = checker.getDeclaredTypeOfSymbol(symbol).getProperties();
      return [symbol.name, { from, calls: calls.map((call) => call.declaration), properties }];
    }),
  );
}

/** A constant that holds a function is shown as that function, since its own declaration only names a type. */
function callSignature(name, { typeParameters, parameters, type }) {
  const list = (nodes) => nodes.map((node) => node.getText()).join(', ');
  const generic = typeParameters ? `<${list(typeParameters)}>` : '';
  return tidy(`function ${name}${generic}(${list(parameters)}): ${type.getText()}`).replace(/\s+/g, ' ');
}

const oneLine = (text) => text.replace(/\s+/g, ' ').replaceAll('|', '\\|');

/** Its own members, and those that it inherits within the package, so that every option of a call is in one table. */
function membersOf(item) {
  const members =
    item.kind === 'Interface' || item.kind === 'Class' ? item.findMembersWithInheritance().items : [];
  return members.filter((member) => member.kind !== 'Constructor' || describe(member));
}

/** The members that its table lacks, since they come through `Omit` or `Pick` or from another package, by their owners. */
function inherited(item, properties) {
  const shown = new Set(membersOf(item).map(({ displayName }) => displayName));
  const byOwner = new Map();
  for (const { name, declarations } of properties) {
    const owner = declarations?.[0].parent;
    if (shown.has(name) || name.startsWith('__@') || !owner?.name) continue;
    const [folder] = relative(PACKAGES, owner.getSourceFile().fileName).split(sep);
    if (folder === '..') continue;
    const link = `[\`${owner.name.text}\`](${folder}.md#${owner.name.text.toLowerCase()})`;
    byOwner.set(link, [...(byOwner.get(link) ?? []), `\`${name}\``]);
  }
  return [...byOwner].map(([link, names]) => `- From ${link}: ${names.join(', ')}`).join('\n');
}

function entry({ item, declaration, note, more }) {
  const rows = membersOf(item).map(
    (member) =>
      `| \`${oneLine(signature(member).replace(/^readonly /, ''))}\` | ${oneLine(describe(member))} |`,
  );
  const table = rows.length ? ['| Member | Meaning |', '| --- | --- |', ...rows].join('\n') : '';
  return [
    `### ${nameOf(item)}`,
    `\`\`\`typescript\n${declaration}\n\`\`\``,
    describe(item),
    note,
    table,
    more,
  ]
    .filter(Boolean)
    .join('\n\n');
}

const FORM = /^The forms? of `(\w+)`\.\s*/;

/** A type that only gives a function its forms has no entry. What it says goes to that function. */
function withForms(described, forms) {
  const type = forms.find((form) => FORM.exec(describe(form))[1] === nameOf(described.item));
  if (!type) return described;
  const lines = described.declaration.split('\n');
  const commented = type.members.map((form, index) => `// ${describe(form)}\n${lines[index]}`);
  return {
    ...described,
    declaration: commented.join('\n\n') || described.declaration,
    note: `${describe(type).replace(FORM, '')} Its type is exported as \`${nameOf(type)}\`.`.trim(),
  };
}

function classify(item, { calls, properties }, isValue) {
  const plain = { item, declaration: signature(item) };
  if (item.kind === 'Interface')
    return { ...plain, section: 'Interfaces', more: inherited(item, properties) };
  if (item.kind === 'TypeAlias') return { ...plain, section: 'Types' };
  if (!isValue) return { ...plain, section: 'Types', note: 'This is exported as a type only.' };
  if (item.kind === 'Class') return { ...plain, section: 'Classes' };
  if (item.kind === 'Function') return { ...plain, section: 'Functions' };
  if (calls.length === 0) return { item, declaration: `const ${plain.declaration}`, section: 'Constants' };
  const declaration = calls.map((call) => callSignature(nameOf(item), call)).join('\n');
  return { item, declaration, section: 'Functions' };
}

/** The names that another package declares, each with a link to that package's page. */
function passedOn(exported, values) {
  const foreign = [...exported].filter(([, { from }]) => from?.startsWith('@zipwright/'));
  const rows = [...new Set(foreign.map(([, { from }]) => from))].sort().map((specifier) => {
    const page = `${specifier.replace('@zipwright/', '').replace('/', '-')}.md`;
    const links = (isValue) =>
      foreign
        .filter(([name, { from }]) => from === specifier && values.has(name) === isValue)
        .map(([name]) => `[\`${name}\`](${page}#${name.toLowerCase()})`)
        .join(', ');
    return `| \`${specifier}\` | ${links(true)} | ${links(false)} |`;
  });
  const table = ['| From | Values | Types only |', '| --- | --- | --- |', ...rows].join('\n');
  return rows.length ? ['## Passed on from other packages', table] : [];
}

/** `program` is the compiler's view of the declarations at `entryPath`. Only the loaded module tells what is a value. */
export async function referencePage({ modelPath, specifier, program, entryPath }) {
  const [{ members }] = new ApiModel().loadPackage(modelPath).entryPoints;
  const exported = exportsOf(program, entryPath);
  const values = new Set(Object.keys(await import(specifier)));
  const forms = members.filter((item) => FORM.test(describe(item)));
  const all = members
    .filter((item) => !forms.includes(item))
    .map((item) => withForms(classify(item, exported.get(nameOf(item)), values.has(nameOf(item))), forms));
  const sections = SECTIONS.flatMap((title) => {
    const items = all.filter(({ section }) => section === title);
    return items.length ? [`## ${title}`, ...items.map(entry)] : [];
  });
  const note =
    'This page is generated from the doc comments by `npm run api:update`. [All packages](README.md)';
  return `${[`# ${specifier}`, note, ...sections, ...passedOn(exported, values)].join('\n\n')}\n`;
}

/** `pages` holds each entry point's specifier, file name and description. */
export function referenceIndex(pages) {
  const isScoped = ({ specifier }) => specifier.startsWith('@');
  const rows = pages
    .toSorted((a, b) => isScoped(a) - isScoped(b))
    .map(({ specifier, file, description }) => `| [\`${specifier}\`](${file}) | ${description} |`);
  const note =
    'Every export with its doc comment, generated by `npm run api:update`. Most programs need only\n[`zipwright`](zipwright.md). Interfaces and types exist only for TypeScript, and are imported with `import type`.';
  return `# API reference\n\n${note}\n\n| Import | About |\n| --- | --- |\n${rows.join('\n')}\n`;
}
