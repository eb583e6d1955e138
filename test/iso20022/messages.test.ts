import fc from "fast-check";
import { expect, test } from "vitest";
import { readPain001 } from "../../src/iso20022/pain001.ts";
import { type StatusReport, writePain002 } from "../../src/iso20022/pain002.ts";
import { readXml } from "../../src/iso20022/read.ts";
import { writeDocument } from "../../src/iso20022/write.ts";
import { expectValidXml, pain001 } from "../support/iso20022.ts";
import { hasSpecs } from "../support/specs.ts";

const IBAN = "DE89370400440532013000";
const transfers = [{ iban: IBAN, amount: "12.50", name: "Jörg &amp; Söhne €" }];
const file = pain001(IBAN, transfers);
const declaring = (encoding: string) => file.replace("UTF-8", encoding);
const eightBit = (encoding: string, euro: string) =>
  Buffer.from(declaring(encoding).replace("€", euro), "latin1");

test.each([
  ["UTF-8", Buffer.from(file)],
  ["version 03", Buffer.from(pain001(IBAN, transfers, { version: "03" }))],
  ["a byte-order mark", Buffer.from(`\ufeff${file}`)],
  ["UTF-16", Buffer.from(`\ufeff${declaring("UTF-16")}`, "utf16le")],
  ["UTF-16BE without a mark", Buffer.from(declaring("UTF-16"), "utf16le").swap16()],
  ["Windows-1252", eightBit("windows-1252", "\x80")],
  ["ISO-8859-15", eightBit("ISO-8859-15", "\xa4")],
  ["prefixes", Buffer.from(file.replace(/<(\/?)(?=\w)/g, "<$1p:").replace("xmlns", "xmlns:p"))],
  ["CDATA", Buffer.from(file.replace("&amp;", "<![CDATA[&]]>"))],
])("reads a pain.001 file with %s", (_name, bytes) => {
  expect(readPain001(bytes).groups[0]?.transfers).toMatchObject([
    { creditorName: "Jörg & Söhne €", amount: 125_000n, creditorAccount: { iban: IBAN } },
  ]);
});

test.each([
  [file.replace("<Document", '<!DOCTYPE d [<!ENTITY e "x">]><Document'), /must not have a DOCTYPE/],
  [file.replace("&amp;", "&e;"), /not well-formed/],
  [file.slice(0, -20), /not well-formed/],
  [declaring("ISO-8859-1"), /is said to be ISO-8859-1 but is UTF-8/],
  [eightBit("UTF-8", "E"), /is not valid UTF-8/],
  [file.replace("12.50", "12,50"), /InstdAmt \(line 11\) must be an amount of EUR/],
  [file.replace("12.50", "12.505"), /must be an amount of EUR/],
  [file.replace(/<Amt>.*/, "$&$&"), /Amt \(line 11\) must not be repeated/],
  [file.replace("<NbOfTxs>1", "<NbOfTxs>2"), /is 2, but there are 1/],
  [file.replace("<InitgPty>", "<CtrlSum>12</CtrlSum>$&"), /add up to 12.50/],
  [file.replace("pain.001", "pain.008"), /namespace/],
  ["<a>".repeat(40), /at most 32 levels/],
])("refuses a faulty file and says why (%#)", (content, message) => {
  expect(() => readPain001(Buffer.from(content))).toThrow(message);
});

test("writes any text so that it is read back as the same text", () => {
  const property = fc.property(fc.string({ unit: "binary" }), fc.string(), (any, ascii) => {
    const root = readXml(
      Buffer.from(writeDocument("x", { A: { "@b": ascii, "#text": ascii }, C: any })),
    );
    expect([root.get("A").content, root.get("A").attributes.b]).toEqual([ascii, ascii]);
    expect(root.get("C").content).toHaveLength(any.length);
  });
  fc.assert(property, { seed: 1 });
});

test.skipIf(!hasSpecs)("the test files and both versions of pain.002 fit their schemas", () => {
  const rejected = { status: "RJCT", reason: "AM04" };
  const transfer = { ...rejected, endToEndId: "E-1", amount: 10_000n, currency: "EUR" };
  const report: StatusReport = {
    ...rejected,
    messageId: "R-1",
    createdAt: 0,
    original: { type: "pain.001.001.03", messageId: "M-1" },
    groups: [{ ...rejected, id: "G-1", transfers: [transfer] }],
  };
  expectValidXml(writePain002(report), "pain.002.001.10");
  expectValidXml(writePain002(report, "pain.002.001.03"), "pain.002.001.03.dk-sepa-subset");
  expectValidXml(file, "pain.001.001.09");
  expectValidXml(pain001(IBAN, transfers, { version: "03" }), "pain.001.001.03");
});

test.skipIf(!hasSpecs).each([
  ["a missing element", file.replace("<PmtMtd>TRF</PmtMtd>", ""), /Expected is.*PmtMtd/],
  ["a code that is not listed", file.replace("TRF", "XXX"), /enumeration/],
  ["a text that breaks its pattern", file.replace(IBAN, "no iban"), /pattern/],
  ["another version", pain001(IBAN, transfers, { version: "03" }), /No matching global/],
  ["an unclosed element", file.replace("</Document>", ""), /Premature end/],
])("the schema check rejects a document with %s", (_name, content, message) => {
  expect(() => expectValidXml(content, "pain.001.001.09")).toThrow(message);
});
