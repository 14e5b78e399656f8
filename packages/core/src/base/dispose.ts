/**
 * Lets a compiled `using` find an object's method in a runtime that lacks the symbol, such as WebKit. The method's
 * key is "undefined" there. A computed key with a fallback would keep bundlers from dropping unused classes.
 */
export function offerDisposal(owner: object, name: 'dispose' | 'asyncDispose' = 'asyncDispose'): void {
  const methods = owner as Record<PropertyKey, unknown>;
  // A polyfill may have come since the class was defined. Without one, compilers look for this registered symbol.
  if (methods.undefined) methods[Symbol[name] ?? Symbol.for(`Symbol.${name}`)] = methods.undefined;
}
