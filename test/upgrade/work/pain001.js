/** A pain.001.001.09 with one group of `{id, amount, iban}` for each date. */
export function writePain001(debtorIban, currency, transfersByDate) {
  const transfer = ({ id, amount, iban }) => `
    <CdtTrfTxInf><PmtId><InstrId>I-${id}</InstrId><EndToEndId>${id}</EndToEndId></PmtId>
      <Amt><InstdAmt Ccy="${currency}">${amount}</InstdAmt></Amt>
      <CdtrAgt><FinInstnId><BICFI>OTHRDEFFXXX</BICFI></FinInstnId></CdtrAgt>
      <Cdtr><Nm>Creditor ${id}</Nm></Cdtr><CdtrAcct><Id><IBAN>${iban}</IBAN></Id></CdtrAcct>
      <RmtInf><Ustrd>Invoice ${id}</Ustrd></RmtInf></CdtTrfTxInf>`;
  const groups = Object.entries(transfersByDate).map(
    ([date, transfers]) => `
  <PmtInf><PmtInfId>${date}</PmtInfId><PmtMtd>TRF</PmtMtd><ReqdExctnDt><Dt>${date}</Dt></ReqdExctnDt>
    <Dbtr/><DbtrAcct><Id><IBAN>${debtorIban}</IBAN></Id></DbtrAcct><DbtrAgt><FinInstnId/></DbtrAgt>
    ${transfers.map(transfer).join("")}
  </PmtInf>`,
  );
  const count = Object.values(transfersByDate).flat().length;
  return `<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"><CstmrCdtTrfInitn>
  <GrpHdr><MsgId>FILE</MsgId><CreDtTm>2130-01-01T00:00:00Z</CreDtTm><NbOfTxs>${count}</NbOfTxs><InitgPty/></GrpHdr>
  ${groups.join("")}
</CstmrCdtTrfInitn></Document>`;
}
