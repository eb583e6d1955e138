import type { Consent } from "../../../engine/consents/consent.ts";
import type { Result, Submission } from "../../../engine/engine.ts";
import { termsFor } from "../../../engine/orders/instruction.ts";
import { header } from "../../../http/headers.ts";
import { oncePerFile } from "../../kit/files.ts";
import type { ConsentPlan } from "../../kit/staging.ts";
import { stageConsent } from "../../kit/staging.ts";
import { type IdempotencyPolicy, submitOnce } from "../../kit/submit-once.ts";
import { bytesOf } from "../access/admission.ts";
import type { Wishes } from "../access/wishes.ts";
import { type Call, derivedId } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { checkSigner } from "../sca/signers.ts";
import { STANDARD } from "../settings.ts";
import { checkDebtorBanks, findOwnAccount } from "./accounts.ts";
import { saveDocument } from "./documents.ts";
import { readInitiation } from "./initiation.ts";
import { costsOf, priceTransfers } from "./pricing.ts";
import { productNamed, type Service } from "./products.ts";
import type { PaymentDetails } from "./record.ts";
import { describeRefusal, messageCodeOf } from "./refusals.ts";
import { hashOfBytes, hashOfContent, type Sent } from "./repeats.ts";

const AUTHORISE_WITHIN_MS = 24 * 3_600_000;
const MAX_PAYEES_KEPT = 20;

interface Asked {
  readonly service: Service;
  readonly product: string;
  readonly wishes: Wishes;
}

/** A repeat has the same service, product, PSU and content. */
const IDEMPOTENCY: IdempotencyPolicy<Sent> = {
  standard: STANDARD,
  hash: hashOfContent,
  formerHash: hashOfBytes,
  same: "replay",
  refuse: reusedRequestId,
  looksFirst: true,
};

/** Makes the payment resource, or finds the one that the same request made before. */
export async function stagePayment(call: Call, asked: Asked): Promise<Consent> {
  const { services, client, request, requestId } = call;
  const { engine } = services;
  const contentType = header(request, "content-type") ?? "";
  const content = { contentType, bytes: bytesOf(request), ...asked };
  const attempt = { engine, clientId: client.id, key: requestId, content, request };
  const result = await submitOnce(IDEMPOTENCY, attempt, (submission) =>
    stage(call, asked, submission),
  );
  const { subjectId = "", refusal = "not_permitted" } = result.request;
  const consent = await engine.read.find("consent", subjectId);
  if (!consent) {
    throw new BerlinError(
      messageCodeOf(refusal),
      `The payment was refused: ${describeRefusal(refusal)}`,
    );
  }

  return consent;
}

export function reusedRequestId(): BerlinError {
  return new BerlinError(
    "PARAMETER_NOT_CONSISTENT",
    "was used for another request",
    "X-Request-ID",
  );
}

async function stage(call: Call, asked: Asked, submission: Submission): Promise<Result<Consent>> {
  const { services, client, request, requestId, psu } = call;
  const { engine, database } = services;
  const product = productNamed(asked.product);
  const initiation = await readInitiation(request, asked.service, product);
  const { debtorAccount, transfers, standingOrder, original } = initiation;
  const field = product.isXml ? "DbtrAcct" : "debtorAccount";
  const debtor = await findOwnAccount(
    engine.read,
    debtorAccount,
    transfers[0]?.money.currency,
    field,
  );
  if (!debtor) throw new BerlinError("RESOURCE_UNKNOWN", "matches no account", field, 400);
  await checkDebtorBanks(services, initiation.debtorBanks, debtor);
  checkSigner([debtor], asked.wishes);

  const priced = await priceTransfers(services, initiation, product, debtor);
  const instructions = priced.map(({ instruction }) => instruction);
  const details: PaymentDetails = {
    ...asked,
    costs: costsOf(priced, debtor.currency),
    payees: priced.slice(0, MAX_PAYEES_KEPT).map(({ payee }) => payee),
    reference: instructions.length === 1 ? instructions[0]?.description : undefined,
    isDated: standingOrder !== undefined || instructions.some(({ executeAt }) => executeAt),
    isCredited: product.isInstant || priced.every(({ isLocal }) => isLocal),
    standingOrder,
    original,
  };
  const id = derivedId(client.id, requestId, submission.idempotency?.hash);
  const contentType = header(request, "content-type") ?? "";
  const now = engine.clock.now();
  const plan: ConsentPlan = {
    id,
    purpose: "payments",
    currency: debtor.currency,
    debtor,
    approveBy: now + AUTHORISE_WITHIN_MS,
    terms: termsFor(instructions, now, engine.timeZone),
    order: { instructions, ...oncePerFile(client, original?.messageId) },
    details,
  };
  return stageConsent(engine, { ...submission, details: { requestId, headers: psu } }, plan, {
    paysItself: (position) =>
      new BerlinError(
        "PAYMENT_FAILED",
        "is the debtor's own account",
        transfers[position]?.fields.creditor,
      ),
    storeFirst: () => saveDocument(database, id, { contentType, content: bytesOf(request) }),
  });
}
