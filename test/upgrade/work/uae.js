import { hash, randomUUID } from "node:crypto";
import { load } from "../checkout.js";
import { writePain001 } from "./pain001.js";

const { UaeClient, UaeDraftClient } = await load("client/index.js");

const ELSEWHERE = "AE970260001015555555501";
const V2 = "/open-finance/payment/v2.1";
const DRAFT = "/open-finance/payment/2024.03.11-draft1";

const aed = (Amount) => ({ Amount, Currency: "AED" });

function toolsOf(scene) {
  const { bank } = scene;
  const connection = { ...bank.client, url: bank.url, issuer: bank.issuers.uae };
  const client = new UaeClient(connection);
  const watch = (path, accept) => scene.watch("uae", V2 + path, accept);

  async function grant({ name, signer }, ConsentSchedule, Initiation, days = 30) {
    const ConsentId = randomUUID();
    const consent = {
      ConsentId,
      ExpirationDateTime: await scene.inDays(days),
      ControlParameters: { ConsentSchedule },
      PersonalIdentifiableInformation: { Initiation },
      PaymentPurposeCode: "GDS",
    };
    const webhook = { Url: scene.callbackUrl(name), IsActive: true };
    const pending = await client.beginAuthorization(consent, webhook);
    watch(`/payment-consents/${ConsentId}`);
    if (!signer) return { ConsentId };
    const redirect = await bank.approvals.authorize(pending.url, signer);
    return { ConsentId, tokens: await client.completeAuthorization(pending, redirect) };
  }
  /** A consent for a file that pays 10 to the payee, and then the other transfers. */
  async function grantFile(it, { inDays, lastsDays, others = [] } = {}) {
    const transfers = [{ id: `${it.name}-1`, amount: "10.00", iban: it.payee.iban }, ...others];
    const date = (await scene.inDays(inDays ?? 0)).slice(0, 10);
    const xml = writePain001(it.payer.iban, "AED", { [date]: transfers });
    const FilePayment = {
      FileType: "UAEOF.pain.001.001.09",
      FileHash: hash("sha256", xml, "base64"),
      NumberOfTransactions: transfers.length,
      ControlSum: transfers.reduce((sum, { amount }) => sum + Number(amount), 0).toFixed(2),
      RequestedExecutionDate: inDays && date,
    };
    return { ...(await grant(it, { FilePayment }, {}, lastsDays)), xml };
  }
  async function upload(it, options) {
    const { xml, ...granted } = await grantFile(it, options);
    await client.uploadFile(granted.ConsentId, xml);
    return granted;
  }
  async function release(it, options) {
    const [{ ConsentId, tokens }, key] = [await upload(it, options), randomUUID()];
    const { PaymentId } = await client.payFile(
      tokens,
      { ConsentId, PaymentPurposeCode: "SAL" },
      key,
    );
    watch(`/file-payments/${PaymentId}`);
    watch(`/file-payments/${PaymentId}/report`, "application/xml");
    return { ConsentId, tokens, key, PaymentId };
  }
  return { connection, client, watch, grant, grantFile, upload, release };
}

export async function nineDaysEarlier(scene) {
  const { release, upload } = toolsOf(scene);
  await scene.add("uae-finished-file", (it) =>
    release(it, { others: [{ id: "TOO-MUCH", amount: "5000.00", iban: it.payee.iban }] }),
  );
  await scene.add("uae-expired-file", (it) => upload(it, { lastsDays: 2 }));
}

export async function onTheLastDay(scene) {
  const { client, grantFile, release, upload } = toolsOf(scene);
  const { add } = scene;
  const elsewhere = ({ name }) => [{ id: `${name}-2`, amount: "20.00", iban: ELSEWHERE }];
  await add("uae-awaited-file", (it) => grantFile(it));
  await add("uae-uploaded-file", (it) => upload(it));
  await add("uae-half-signed-file", (it) => upload(it), { isJoint: true });
  await add("uae-half-signed-release", (it) => release(it), { isJoint: true });
  // Its customer never comes to the bank.
  await add("uae-staged-file", (it) => upload({ ...it, signer: undefined }));
  await add("uae-dated-file", (it) => release(it, { inDays: 3, others: elsewhere(it) }));
  await add("uae-rails-file", (it) => release(it, { others: elsewhere(it) }));
  await add("uae-revoked-file", async (it) => {
    const released = await release(it, { inDays: 3 });
    await client.revokeConsent(released.ConsentId);
    return released;
  });
  await addPayments(scene);
  await add("uae-scheduled", (it) => scheduleInDraft(scene, it));
}

async function addPayments(scene) {
  const { client, grant, watch } = toolsOf(scene);
  async function payOnce(it, schedule, Identification, en) {
    const Creditor = {
      CreditorAccount: { SchemeName: "IBAN", Identification, Name: { en } },
      CreditorAgent: { SchemeName: "BICFI", Identification: "OTHRAEADXXX" },
    };
    const { ConsentId, tokens } = await grant(it, schedule, { Creditor: [Creditor] });
    const body = {
      ConsentId,
      Instruction: { Amount: aed("10.00") },
      PaymentPurposeCode: "GDS",
      CreditorReference: `Invoice ${it.name}`,
      OpenFinanceBilling: { Type: "Collection" },
    };
    const { PaymentId } = await client.pay(tokens, body);
    watch(`/payments/${PaymentId}`);
    return { ConsentId, tokens, body, PaymentId };
  }
  const SinglePayment = { Type: "SingleInstantPayment", Amount: aed("10.00") };
  await scene.add("uae-rails", (it) =>
    payOnce(it, { SinglePayment }, ELSEWHERE, "Creditor Elsewhere"),
  );
  await scene.add("uae-one-left", async (it) => {
    const PeriodicSchedule = {
      Type: "VariableOnDemand",
      PeriodType: "Month",
      PeriodStartDate: (await scene.inDays(0)).slice(0, 10),
      Controls: { MaximumIndividualAmount: aed("10.00") },
    };
    const MultiPayment = { MaximumCumulativeNumberOfPayments: 2, PeriodicSchedule };
    return payOnce(it, { MultiPayment }, it.payee.iban, "Payee");
  });
}

/** Only the draft makes a payment that itself waits for its date. */
async function scheduleInDraft(scene, { name, payee, signer }) {
  const client = new UaeDraftClient(toolsOf(scene).connection);
  const [ConsentId, Type, Amount] = [randomUUID(), "UAEOF.SingleFutureDatedPayment", aed("10.00")];
  const SinglePayment = { Type, Amount, RequestedExecutionDateTime: await scene.inDays(3) };
  const pending = await client.beginAuthorization({
    ConsentId,
    ExpirationDateTime: await scene.inDays(5),
    ControlParameters: { ConsentSchedule: { SinglePayment } },
    Initiation: {
      CreditorAccount: {
        IdentificationType: "UAEOF.IBAN",
        Identification: payee.iban,
        Name: { en: "Payee" },
      },
    },
    PayerReference: name,
  });
  const redirect = await scene.bank.approvals.authorize(pending.url, signer);
  const tokens = await client.completeAuthorization(pending, redirect);
  const Instruction = { Amount };
  const { PaymentId } = await client.pay(tokens, {
    ConsentId,
    Type,
    Instruction,
    PayerReference: name,
  });
  scene.watch("uae", `${DRAFT}/payment-consents/${ConsentId}`);
  scene.watch("uae", `${DRAFT}/payments/${PaymentId}`);
  return { PaymentId };
}
