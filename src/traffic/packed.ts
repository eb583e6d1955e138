const SLAB_BYTES = 64 * 1024;
const MAX_BYTES_PER_CHARACTER = 3;

let slab = Buffer.alloc(0);
let used = 0;

/**
 * Two texts, kept as bytes in a buffer that their neighbours share. The garbage collector would
 * copy a string twice before it took it for long-lived, and it never moves a buffer.
 */
export class Packed {
  readonly #slab: Buffer;
  readonly #start: number;
  readonly #middle: number;
  readonly #end: number;

  constructor(first: string, second: string | Buffer) {
    const secondBytes = typeof second === "string" ? Buffer.byteLength(second) : second.length;
    const room = first.length * MAX_BYTES_PER_CHARACTER + secondBytes;
    if (used + room > slab.length) {
      slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, room));
      used = 0;
    }
    this.#slab = slab;
    this.#start = used;
    this.#middle = used + slab.write(first, used);
    if (typeof second === "string") slab.write(second, this.#middle);
    else slab.set(second, this.#middle);
    this.#end = this.#middle + secondBytes;
    used = this.#end;
  }

  get size(): number {
    return this.#end - this.#start;
  }

  get first(): string {
    return this.#slab.toString("utf8", this.#start, this.#middle);
  }

  get second(): string {
    return this.#slab.toString("utf8", this.#middle, this.#end);
  }
}
