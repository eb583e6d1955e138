import { SaxesParser } from "saxes";
import { Problem } from "../http/problem.ts";
import { decodeXml } from "./decode.ts";
import { Element } from "./element.ts";

const MAX_DEPTH = 32;
const MAX_ELEMENTS = 1_000_000;

/** Reads a document into its root. With no DTD there is no entity to expand and nothing to fetch. */
export function readXml(bytes: Uint8Array, charset?: string, field = "body"): Element {
  const refuse = (message: string): never => {
    throw new Problem("malformed", message, field);
  };
  const parser = new SaxesParser({ xmlns: true, defaultXMLVersion: "1.0", forceXMLVersion: true });
  const document = new Element("", "", {}, 0);
  const open = [document];
  let count = 0;
  const addText = (text: string): void => {
    (open.at(-1) as Element).content += text;
  };
  parser.on("doctype", () => refuse("must not have a DOCTYPE"));
  parser.on("error", ({ message }) => refuse(`is not well-formed XML at ${message.slice(0, 200)}`));
  parser.on("opentag", ({ local, uri, attributes }) => {
    count += 1;
    if (open.length > MAX_DEPTH) refuse(`must be nested at most ${MAX_DEPTH} levels deep`);
    if (count > MAX_ELEMENTS) refuse(`must have at most ${MAX_ELEMENTS} elements`);
    const values = Object.values(attributes).map(({ name, value }) => [name, value]);
    const element = new Element(local, uri, Object.fromEntries(values), parser.line);
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", () => open.pop());
  // Templates often leave a blank line before the declaration.
  parser.write(decodeXml(bytes, charset, field).replace(/^\s+(?=<\?xml)/, "")).close();
  return document.children[0] ?? refuse("has no XML element");
}
