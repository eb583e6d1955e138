import { createHash } from "node:crypto";
import type { Consent } from "../../../engine/consents/consent.ts";
import { termsFor } from "../../../engine/instructions/instruction.ts";
import { type Request, requestKey } from "../../../engine/requests.ts";
import { noteRecords, noteResult } from "../../../http/explain.ts";
import { header } from "../../../http/headers.ts";
import { bytesOf } from "../access/admission.ts";
import type { Wishes } from "../access/wishes.ts";
import { type Call, derivedId } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { checkSigner } from "../sca/signers.ts";
import { STANDARD } from "../settings.ts";
import { findOwnAccount } from "./accounts.ts";
import { saveDocument } from "./documents.ts";
import { readInitiation } from "./initiation.ts";
import { costsOf, priceTransfers } from "./orders.ts";
import { productNamed, type Service } from "./products.ts";
import type { PaymentDetails } from "./record.ts";

const AUTHORISE_WITHIN_MS = 24 * 3_600_000;
const MAX_PAYEES_KEPT = 20;

interface Asked {
  readonly service: Service;
  readonly product: string;
  readonly wishes: Wishes;
}

/** Makes the payment resource, or finds the one that the same request made before. */
export async function stagePayment(call: Call, asked: Asked): Promise<Consent> {
  const { services, client, request, requestId } = call;
  const { read } = services.engine;
  const hash = createHash("sha256")
    .update(JSON.stringify([asked.service, asked.product, asked.wishes.psuId]))
    .update(bytesOf(request))
    .digest("base64url");
  // Looked for first, because what was valid then, such as a date, may not be now.
  const earlier = await read.requestByKey(requestKey(client.id, STANDARD, requestId));
  const { subjectId = "", refusal, hash: first } = earlier ?? (await stage(call, asked, hash));
  if (first !== hash) throw reusedRequestId();
  const consent = await read.find("consent", subjectId);
  if (!consent) throw new BerlinError("PAYMENT_FAILED", `The payment was refused: ${refusal}`);
  noteRecords(request, consent.id);
  return consent;
}

export function reusedRequestId(): BerlinError {
  return new BerlinError(
    "PARAMETER_NOT_CONSISTENT",
    "was used for another request",
    "X-Request-ID",
  );
}

async function stage(call: Call, asked: Asked, hash: string): Promise<Request> {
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
  checkSigner([debtor], asked.wishes);

  const priced = await priceTransfers(services, initiation, product, debtor);
  const orders = priced.map(({ order }) => order);
  const details: PaymentDetails = {
    ...asked,
    costs: costsOf(priced, debtor.currency),
    payees: priced.slice(0, MAX_PAYEES_KEPT).map(({ payee }) => payee),
    reference: orders.length === 1 ? orders[0]?.description : undefined,
    isDated: standingOrder !== undefined || orders.some(({ executeAt }) => executeAt),
    isCredited: product.isInstant || priced.every(({ isLocal }) => isLocal),
    standingOrder,
    original,
  };
  const id = derivedId(client.id, requestId, hash);
  const contentType = header(request, "content-type") ?? "";
  await saveDocument(database, id, { contentType, content: bytesOf(request) });
  const now = engine.clock.now();
  const result = await engine.stageConsent(
    {
      actor: { clientId: client.id, trusted: false },
      standard: STANDARD,
      notify: false,
      idempotency: { key: requestId, hash },
      details: { requestId, headers: psu },
    },
    {
      id,
      purpose: "payments",
      currency: debtor.currency,
      accountChoices: [debtor.id],
      approveBy: now + AUTHORISE_WITHIN_MS,
      terms: termsFor(orders, now, engine.timeZone),
      instructions: { orders },
      details,
    },
  );
  noteResult(request, result);
  return result.request;
}
