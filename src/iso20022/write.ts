/**
 * An element's content: text, or its children by name and in order. A list repeats the element,
 * undefined leaves it out, a name that begins with `@` is an attribute, and `#text` its text.
 */
type Content = string | number | undefined | Children | readonly Content[];
export interface Children {
  readonly [name: string]: Content;
}

const NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:";
const NOT_IN_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** A whole document of a message type, such as `pain.002.001.10`. */
export function writeDocument(type: string, children: Children): string {
  const root = write("Document", { "@xmlns": NAMESPACE + type, ...children }, "");
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}`;
}

function write(name: string, content: Content, indent: string): string {
  if (content === undefined) return "";
  if (Array.isArray(content)) return content.map((each) => write(name, each, indent)).join("");
  const parts = typeof content === "object" ? content : { "#text": content };
  let [attributes, text, children] = ["", "", ""];
  for (const [key, value] of Object.entries(parts)) {
    if (value === undefined) continue;
    if (key === "#text") text = escapeText(`${value}`);
    else if (key.startsWith("@")) attributes += ` ${key.slice(1)}="${escapeText(`${value}`)}"`;
    else children += write(key, value, `${indent}  `);
  }
  return `${indent}<${name}${attributes}>${text}${children && `\n${children}${indent}`}</${name}>\n`;
}

function escapeText(text: string): string {
  return text
    .replace(NOT_IN_XML, "\ufffd")
    .replace(/[<>&"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}
