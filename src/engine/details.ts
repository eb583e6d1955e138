/** A standard's own data, which the engine stores with a record and never reads. */
export type Details = Readonly<Record<string, unknown>>;
