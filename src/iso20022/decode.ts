import { isAscii, isUtf8 } from "node:buffer";
import { Problem } from "../http/problem.ts";

const DECLARED = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']{1,40})["']/;

/**
 * The text of an XML document. A byte-order mark decides, then the declaration, then `charset`:
 * HTTP libraries add a default charset to files that they have not looked into.
 */
export function decodeXml(bytes: Uint8Array, charset: string | undefined, field: string): string {
  const head = Buffer.from(bytes.subarray(0, 200)).toString("latin1");
  const named = DECLARED.exec(head)?.[1] ?? charset ?? "utf-8";
  // A program that writes to a string declares UTF-16, whatever the string is then saved as.
  const label = markedEncoding(head) ?? (/^utf-?16/i.test(named) ? "utf-8" : named);
  const decoder = decoderFor(label, field);
  if (!decoder.encoding.startsWith("utf") && !isAscii(bytes) && isUtf8(bytes)) {
    throw new Problem("malformed", `is said to be ${label} but is UTF-8: declare that`, field);
  }
  try {
    // Without `stream`, Node 20 reads Windows-1252 as Latin-1 and loses the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new Problem("malformed", `is not valid ${label}: declare its real encoding`, field);
  }
}

/** XML 1.0, appendix F. */
function markedEncoding(head: string): string | undefined {
  if (head.startsWith("\xef\xbb\xbf")) return "utf-8";
  if (head.startsWith("\xff\xfe") || head.startsWith("<\0")) return "utf-16le";
  return head.startsWith("\xfe\xff") || head.startsWith("\0<") ? "utf-16be" : undefined;
}

function decoderFor(label: string, field: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(label, { fatal: true });
  } catch {
    throw new Problem("malformed", `has the unknown encoding ${label}: use UTF-8`, field);
  }
}
