import { v7 } from "uuid";

const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** Ids rise with time, which keeps index inserts on the last page and orders ties. */
export function newId(): string {
  return v7();
}

/** Whether the text could be the id of a record. */
export function isId(text: string): boolean {
  return UUID.test(text);
}
