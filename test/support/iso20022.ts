import { readFileSync } from "node:fs";
import { XmlDocument, XmlLibError, XsdValidator } from "libxml2-wasm";
import { expect } from "vitest";
import { specPath } from "./specs.ts";

export interface Transfer {
  iban: string;
  amount: string;
  name?: string;
}

/** A pain.001 file with one payment group, in euros. */
export function pain001(
  debtorIban: string,
  transfers: Transfer[],
  { version = "09", date = "1999-01-01" } = {},
) {
  const lines = transfers.map(
    ({ iban, amount, name = "Payee" }, index) => `<CdtTrfTxInf>
  <PmtId><EndToEndId>E2E-${index}</EndToEndId></PmtId>
  <Amt><InstdAmt Ccy="EUR">${amount}</InstdAmt></Amt>
  <Cdtr><Nm>${name}</Nm></Cdtr><CdtrAcct><Id><IBAN>${iban}</IBAN></Id></CdtrAcct>
  <RmtInf><Ustrd>Invoice ${index}</Ustrd></RmtInf>
</CdtTrfTxInf>`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.${version}"><CstmrCdtTrfInitn>
<GrpHdr><MsgId>MSG-1</MsgId><CreDtTm>2030-01-01T09:00:00Z</CreDtTm>
<NbOfTxs>${transfers.length}</NbOfTxs><InitgPty><Nm>Payer</Nm></InitgPty></GrpHdr>
<PmtInf><PmtInfId>GROUP-1</PmtInfId><PmtMtd>TRF</PmtMtd>
<ReqdExctnDt>${version === "03" ? date : `<Dt>${date}</Dt>`}</ReqdExctnDt>
<Dbtr><Nm>Payer</Nm></Dbtr><DbtrAcct><Id><IBAN>${debtorIban}</IBAN></Id></DbtrAcct>
<DbtrAgt><FinInstnId><Othr><Id>NOTPROVIDED</Id></Othr></FinInstnId></DbtrAgt>
${lines.join("\n")}
</PmtInf></CstmrCdtTrfInitn></Document>
`;
}

const validators = new Map<string, XsdValidator>();
/** A validator points into its schema's document, which is freed once nothing refers to it. */
const schemaDocuments: XmlDocument[] = [];

function validatorFor(schema: string) {
  const known = validators.get(schema);
  if (known) return known;
  const document = XmlDocument.fromBuffer(readFileSync(specPath(`iso20022/${schema}.xsd`)));
  schemaDocuments.push(document);
  const validator = XsdValidator.fromDoc(document);
  validators.set(schema, validator);
  return validator;
}

/** Validates with libxml2 against a published schema, named without its ending. */
export function expectValidXml(xml: string, schema: string) {
  const validator = validatorFor(schema);
  let document: XmlDocument | undefined;
  let fault: string | undefined;
  try {
    document = XmlDocument.fromString(xml);
    validator.validate(document);
  } catch (error) {
    if (!(error instanceof XmlLibError)) throw error;
    fault = error.message;
  } finally {
    document?.dispose();
  }
  expect(fault, `not a valid ${schema}: ${fault}`).toBeUndefined();
}
