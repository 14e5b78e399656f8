// An option of the wrong shape would be misread without a word, so each is checked where it comes in.

/** What an option must be: a `typeof`, `array`, `password` or `signal`; one of some words; or what passes a test. */
export type Shape =
  string | readonly string[] | { readonly description: string; fits(value: unknown): boolean };

/** The options of every way of reading. */
export const READING_SHAPES: Readonly<Record<string, Shape>> = {
  allocate: 'function',
  checks: 'object',
  ciphers: 'array',
  codecs: 'array',
  comment: 'string',
  extensions: 'array',
  groups: 'boolean',
  headersOnly: 'boolean',
  ignoreCase: 'boolean',
  ignoreDiskNumbers: 'boolean',
  ignoreFolder: 'boolean',
  keepBroken: 'boolean',
  limits: 'object',
  onMissingVolume: 'function',
  onProgress: 'function',
  onWarning: 'function',
  onWrongPassword: 'function',
  password: 'password',
  signal: 'signal',
  strict: 'boolean',
  threads: 'number',
  volumeName: 'function',
  wholeName: 'boolean',
};

const WORDS: Readonly<Record<string, string>> = {
  password: 'text, a Uint8Array or a function',
  signal: 'an AbortSignal',
};

function fits(value: NonNullable<unknown>, shape: string): boolean {
  if (shape === 'array') return Array.isArray(value);
  if (shape === 'signal') return 'aborted' in Object(value);
  if (shape !== 'password') return typeof value === shape;
  return ArrayBuffer.isView(value) || typeof value === 'string' || typeof value === 'function';
}

/** False for what is passed by mistake where an object with named members belongs: a promise, a list, a signal. */
export function isRecord(value: unknown): value is object {
  return (
    typeof value === 'object' &&
    !!value &&
    !('then' in value || 'aborted' in value || Symbol.iterator in value)
  );
}

/**
 * A caller's options in a form that is safe to spread, for a function that passes them on with changes. Members that
 * are inherited, such as a class's getters, are made its own. A promise, a list or a signal is a `TypeError`.
 */
export function plainOptions<Options extends object>(options: Options): Options {
  if (!isRecord(options)) throw new TypeError('The options must be a plain object');
  if (Object.getPrototypeOf(options) === Object.prototype) return options;
  const plain: Record<string, unknown> = {};
  for (let level: object | null = options; level; level = Object.getPrototypeOf(level)) {
    for (const name of Object.getOwnPropertyNames(level)) {
      if (name in plain) continue;
      const value = options[name as keyof Options];
      plain[name] = typeof value === 'function' && level !== options ? value.bind(options) : value;
    }
  }
  return plain as Options;
}

function checkShape(name: string, value: NonNullable<unknown>, shape: Shape): void {
  if (typeof shape === 'string') {
    if (!fits(value, shape)) throw new TypeError(`${name} must be ${WORDS[shape] ?? `of type ${shape}`}`);
  } else if ('fits' in shape) {
    if (!shape.fits(value)) throw new TypeError(`${name} must be ${shape.description}`);
  } else if (!shape.includes(value as string)) {
    throw new (typeof value === 'string' ? RangeError : TypeError)(
      `${name} must be '${shape.join("' or '")}'`,
    );
  }
}

/**
 * Checks a caller's options, and gives them as {@link plainOptions} does. A callback may be `false`, as in
 * `isVerbose && log`, and is then absent from the result. Options that `shapes` does not know pass, since one object
 * often serves several calls. Without `shapes`, it checks the options of reading.
 */
export function checkOptions<Options extends object>(
  given: Options,
  shapes: Readonly<Record<string, Shape | undefined>> = READING_SHAPES,
): Options {
  let options = plainOptions(given);
  for (const name in options) {
    const value = options[name];
    const shape = shapes[name];
    // A password that is null has gone missing, and must not pass for none.
    if (value === null ? shape && shape !== 'password' : shape === 'function' && value === false)
      options = { ...options, [name]: undefined };
    else if (shape && value != null) checkShape(name, value, shape);
  }
  return options;
}
