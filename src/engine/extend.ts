/**
 * `{ ...record, ...more }` for paths that run at every payment. In Node 20, a literal that begins
 * with a spread and then adds a property gets a hidden class of its own, which costs about 1.5 µs
 * a property and slows every later use. Replacing a property, or spreading last, costs nothing.
 */
export function extend<T extends object, const U extends object>(
  record: T,
  more: U,
): Omit<T, keyof U> & U {
  return Object.assign({}, record, more);
}
