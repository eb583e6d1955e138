import { expect, test } from "vitest";
import { writePacs008 } from "../../src/iso20022/pacs008.ts";
import { expectValidXml } from "../support/iso20022.ts";
import { hasSpecs } from "../support/specs.ts";

const NAME = "The Far Away Bank of Commerce and Industry";
const NO_ID = "<Othr><Id>NOTPROVIDED</Id></Othr>";

const messageTo = (bank) =>
  writePacs008({
    id: "1",
    createdAt: 0,
    settled: { amount: 10_000n, currency: "GBP" },
    debtor: {},
    creditor: { account: { type: "bankaccountno", value: "55501234" }, bank },
  });

const BANKS = [
  [{ bic: "FARBGB2L", name: NAME }, `<BICFI>FARBGB2L</BICFI><Nm>${NAME}</Nm>`],
  [{ name: NAME }, `<Nm>${NAME}</Nm>${NO_ID}`],
  [{ memberId: "far-1" }, "<Othr><Id>far-1</Id></Othr>"],
  [undefined, NO_ID],
] as const;

test.for(BANKS)("the creditor's bank %j is named in full", ([bank, expected]) => {
  expect(messageTo(bank).replace(/>\s+</g, "><")).toContain(
    `<CdtrAgt><FinInstnId>${expected}</FinInstnId></CdtrAgt>`,
  );
});

test.runIf(hasSpecs).for(BANKS)("a message to the bank %j is valid", ([bank]) =>
  expectValidXml(messageTo(bank), "pacs.008.001.08"),
);
