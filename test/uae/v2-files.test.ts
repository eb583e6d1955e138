import { hash, randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { expectValidXml } from "../support/iso20022.ts";
import { playCustomer } from "../support/oauth.ts";
import { hasSpecs } from "../support/specs.ts";
import { addHolder, goTo, newIban } from "./fixtures/tpp.ts";
import { codesIn, creditor, paymentFile, v2Scene } from "./fixtures/v2.ts";

const bank = await useBank();
const { tpp, payer, gym, check, detail, consent } = await v2Scene(bank);

const upload = (id: string, xml: string, key: string = randomUUID()) =>
  check(
    "POST",
    "/payment-consents/{ConsentId}/file",
    tpp.call(tpp.own, "POST", `/payment-consents/${id}/file`, xml, {
      "content-type": "text/xml",
      "x-idempotency-key": key,
    }),
  );
const submit = ({ id, token }: { id: string; token: string }, key?: string, Instruction?: object) =>
  check(
    "POST",
    "/file-payments",
    tpp.post(
      token,
      { Data: { ConsentId: id, Instruction, PaymentPurposeCode: "SAL" } },
      key,
      "/file-payments",
    ),
  );
const get = (operation: string, id = "", headers = {}) =>
  check(
    "GET",
    operation,
    tpp.call(tpp.own, "GET", operation.replace("{PaymentId}", id), undefined, headers),
  );
const report = async (id: string) =>
  (await get("/file-payments/{PaymentId}/report", id, { accept: "application/xml" })).text;
const forFile = (FilePayment: object, parties = {}) =>
  consent({ ConsentSchedule: { FilePayment } }, {}, parties);

test("a file is uploaded, authorized, paid once and reported on", async () => {
  const [employer, worker] = [
    await addHolder(bank, { balance: "100" }),
    await addHolder(bank, { balance: "0" }),
  ];
  const { xml, terms } = paymentFile(employer, [
    [worker, 60],
    [worker, 50],
    [{ iban: newIban() }, 30],
  ]);
  const asked = await detail({ ConsentSchedule: { FilePayment: terms } }, {}, {});
  const id = asked.consent.ConsentId;
  const pushed = await tpp.push(asked);
  expect([(await upload(id, xml)).status, (await upload(id, xml)).status]).toEqual([200, 200]);
  const { access_token: token } = await tpp.redeem(
    pushed,
    await playCustomer(bank, pushed.url, employer),
  );
  expect((await bank.account(employer)).balance).toBe("100.00");

  const keys = [randomUUID(), randomUUID()];
  const answers = await Promise.all(
    [...keys, ...keys].map((key) => submit({ id, token }, key, terms)),
  );
  const made = answers.filter(({ status }) => status === 201);
  const PaymentId = made[0]?.data.PaymentId;
  expect(made.map(({ data }) => data.PaymentId)).toEqual([PaymentId, PaymentId]);
  expect([(await bank.account(employer)).balance, (await bank.account(worker)).balance]).toEqual([
    "10.00",
    "60.00",
  ]);

  const { message } = await get("/file-payments/{PaymentId}", PaymentId);
  expect(message.Data).toMatchObject({
    Status: "Received",
    Instruction: terms,
    OpenFinanceBilling: { NumberOfSuccessfulTransactions: 2 },
  });
  const byKey = { "x-idempotency-key": made[0]?.headers["x-idempotency-key"] };
  expect((await get("/file-payments", "", byKey)).message.Links.Self).toBe(message.Links.Self);
  expect((await get("/payments", "", byKey)).status).toBe(400);
  expect(await tpp.consent(id)).toMatchObject({
    Data: { Status: "Consumed" },
    Links: { Related: [message.Links.Self] },
  });
  if (hasSpecs) expectValidXml(await report(PaymentId), "pain.002.001.10");
  expect(codesIn(await report(PaymentId))).toEqual(["PART", "ACCC", "RJCT", "AM04", "ACSC"]);
  expect((await get("/file-payments/{PaymentId}/report", randomUUID())).status).toBe(404);
});

const file = paymentFile(payer, [
  [gym, 5],
  [gym, 6],
]);
const altered = (from: string, to: string) => {
  const xml = file.xml.replace(from, to);
  return { xml, terms: { ...file.terms, FileHash: hash("sha256", xml, "base64") } };
};
const withTerms = (terms: object) => ({ ...file, terms: { ...file.terms, ...terms } });

test.each<[string, typeof file, object?]>([
  ["FileHash", { ...file, xml: `${file.xml}\n` }],
  ["NumberOfTransactions", withTerms({ NumberOfTransactions: 3 })],
  ["ControlSum", withTerms({ ControlSum: "12.00" })],
  ["FileType", withTerms({ FileType: "pain.001.001.03" })],
  ["RequestedExecutionDate", paymentFile(payer, [[gym, 5]], "2999-01-01")],
  ["CdtTrfTxInf[E0].Amt", altered("AED", "USD")],
  ["CdtTrfTxInf[E0].CdtrAcct.Identification", altered(gym.iban, "AE00")],
  [
    "CdtTrfTxInf[E0].CdtrAcct",
    paymentFile(payer, [[{ iban: newIban() }, 5]]),
    { Creditor: [creditor(gym)] },
  ],
  ["body", altered("</Document>", "")],
])(
  "a file is refused for its %s, and nothing can be paid",
  async (Path, { xml, terms }, parties) => {
    const granted = await forFile(terms, parties);
    expect((await upload(granted.id, xml)).error.Path).toBe(Path);
    expect((await submit(granted)).error.Message).toContain("has no file yet");
  },
);

test("a file consent pays only its file, from the file's account, and no other consent takes one", async () => {
  const { xml, terms } = paymentFile(gym, [[{ iban: newIban() }, 5]]);
  const granted = await forFile(terms);
  expect((await granted.pay(5, { Initiation: creditor(gym) })).error.Message).toContain(
    "file payment",
  );
  await upload(granted.id, xml);
  expect((await submit(granted, undefined, { ...terms, ControlSum: "6.00" })).error.Path).toBe(
    "Data.Instruction",
  );
  expect((await submit(granted)).error.Message).toContain("DbtrAcct");
  expect((await upload((await consent()).id, xml)).error.Code).toBe("Consent.Invalid");
});

test("an upload under another upload's key is refused", async () => {
  const [first, second, key] = [await forFile(file.terms), await forFile(file.terms), randomUUID()];
  await upload(first.id, file.xml, key);
  expect((await upload(second.id, file.xml, key)).error.Path).toBe("x-idempotency-key");
  expect((await submit(second)).error.Message).toContain("has no file yet");
});

test("a dated file is paid on its date in Dubai, unless its consent is revoked first", async () => {
  await goTo(bank, "2095-01-10T12:00");
  const place = async () => {
    const { xml, terms } = paymentFile(payer, [
      [gym, 5],
      [gym, 6],
    ]);
    const granted = await forFile({ ...terms, RequestedExecutionDate: "2095-01-12" });
    await upload(granted.id, xml);
    return (await submit(granted)).data;
  };
  const [kept, revoked] = [await place(), await place()];
  await tpp.call(tpp.own, "PATCH", `/payment-consents/${revoked.ConsentId}`, {
    Data: { Status: "Revoked" },
  });
  await goTo(bank, "2095-01-11T23:58");
  expect(codesIn(await report(kept.PaymentId))).toEqual(["PDNG", "PDNG", "PDNG"]);
  await goTo(bank, "2095-01-12T00:01");
  expect(codesIn(await report(kept.PaymentId))).toEqual(["ACSC", "ACCC", "ACCC"]);
  expect(codesIn(await report(revoked.PaymentId))).toEqual(["RJCT", "CANC", "CANC"]);
  expect((await get("/file-payments/{PaymentId}", revoked.PaymentId)).data.Status).toBe("Rejected");
  expect((await bank.account(payer)).balance).toBe("99989.00");
});
