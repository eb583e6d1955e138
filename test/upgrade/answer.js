import { randomUUID } from "node:crypto";

const LOOPBACK = /https?:\/\/(?:127\.0\.0\.1|localhost):\d+/g;

/** A GET's status and content, without what differs between two servers on the same data. */
export async function readAnswer(url, callers, { caller, path, accept }) {
  const headers = { ...callers[caller], "x-request-id": randomUUID(), ...(accept && { accept }) };
  const response = await fetch(url + path, { headers });
  const [status, type] = [response.status, response.headers.get("content-type") ?? ""];
  const isJwt = type.includes("jwt");
  const sent = await response.text();
  const text = (isJwt ? Buffer.from(sent.split(".")[1], "base64url").toString() : sent).replace(
    LOOPBACK,
    "ORIGIN",
  );
  if (type.includes("xml")) return { status, elements: elementsOf(text) };
  return { status, body: isJwt ? JSON.parse(text).message : JSON.parse(text) };
}

/** Each value of an XML document, as `Path/To/Element=value`, in the document's order. */
export function elementsOf(xml) {
  const [open, elements] = [[], []];
  for (const [, slash, name, attributes, text] of xml.matchAll(/<(\/?)(\w+)([^>]*)>([^<]*)/g)) {
    if (slash) open.pop();
    if (slash || attributes.endsWith("/")) continue;
    open.push(name);
    const path = open.slice(2).join("/");
    // A status report gets its id and date when it is asked for.
    const isOfReport = open[1] === "CstmrPmtStsRpt" && /^GrpHdr\/(MsgId|CreDtTm)$/.test(path);
    if (text.trim() && !isOfReport) elements.push(`${path}${attributes}=${text}`);
  }
  return elements;
}
