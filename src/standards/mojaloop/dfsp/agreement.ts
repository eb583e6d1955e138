import { formatInstant } from "../../../engine/clock.ts";
import { extend } from "../../../engine/extend.ts";
import { MAX_AMOUNT, parseMoney } from "../../../engine/money.ts";
import { checkSignature } from "../credentials/credential.ts";
import type { Handlers, Self } from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import { DOWNSTREAM, INVALID_CONSENT, INVALID_SIGNATURE, REQUEST_EXPIRED } from "../wire/errors.ts";
import { amountOf, type SignedPayload, toBinaryString, writeMoney } from "../wire/fields.ts";
import { digestOf, message } from "../wire/message.ts";
import type { BodyOf } from "../wire/operations.ts";
import { type Link, linksOn } from "./link.ts";
import {
  about,
  awaiting,
  end,
  idOf,
  passedOn,
  payeeFspOf,
  strikes,
  type Transaction,
} from "./transaction.ts";

type Quote = BodyOf<"PUT /quotes/:id">;
type Next = Change<Transaction>;

export const agreementHandlers: Handlers = {
  "PUT /quotes/:id": (self, received) =>
    awaiting(self, received, ["quote", "quoting"], (transaction) =>
      received.source === payeeFspOf(transaction)
        ? askForAuthorization(self, transaction, received.body)
        : undefined,
    ),

  "PUT /quotes/:id/error": (self, received) =>
    awaiting(self, received, ["quote", "quoting"], (transaction) =>
      [payeeFspOf(transaction), self.scheme.hubId].includes(received.source)
        ? end(self, transaction, DOWNSTREAM)
        : undefined,
    ),

  "PUT /thirdpartyRequests/authorizations/:id": (self, received) =>
    awaiting(self, received, ["authorization", "authorizing"], async (transaction) => {
      const { responseType, signedPayload } = received.body;
      if (received.source !== transaction.pisp) return undefined;
      if (transaction.deadline <= self.steps.now) return end(self, transaction, REQUEST_EXPIRED);
      if (responseType === "REJECTED") return end(self, transaction, "rejected");
      const next = signedPayload
        ? await verify(self, transaction, signedPayload)
        : end(self, transaction, INVALID_SIGNATURE);
      if (next.state?.fault === INVALID_SIGNATURE) {
        const expected = `a signature of the challenge ${transaction.challenge} by a linked credential`;
        self.steps.finding = {
          check: "signedPayload",
          expected,
          arrived: JSON.stringify(signedPayload ?? null),
        };
      }
      return next;
    }),

  "PUT /thirdpartyRequests/authorizations/:id/error": (self, received) =>
    awaiting(self, received, ["authorization", "authorizing"], (transaction) =>
      [transaction.pisp, self.scheme.hubId].includes(received.source)
        ? end(self, transaction, ["6001", "The authorization request failed"])
        : undefined,
    ),

  "PUT /thirdpartyRequests/verifications/:id": (self, received) =>
    awaiting(self, received, ["verification", "verifying"], (transaction) => {
      if (received.source !== transaction.authService) return undefined;
      if (received.body.authenticationResponse !== "VERIFIED")
        return end(self, transaction, INVALID_SIGNATURE);
      if (transaction.deadline <= self.steps.now) return end(self, transaction, REQUEST_EXPIRED);
      return { state: { ...transaction, stage: "holding" }, wake: "now" };
    }),

  "PUT /thirdpartyRequests/verifications/:id/error": (self, received) =>
    awaiting(self, received, ["verification", "verifying"], (transaction) => {
      if (![transaction.authService, self.scheme.hubId].includes(received.source)) return undefined;
      const { errorCode } = received.body.errorInformation;
      const fault = [INVALID_SIGNATURE, INVALID_CONSENT].find(([code]) => code === errorCode);
      return end(self, transaction, fault ?? DOWNSTREAM);
    }),
};

/** Section 3.2.2. */
async function askForAuthorization(
  self: Self,
  transaction: Transaction,
  quote: Quote,
): Promise<Next> {
  if (transaction.deadline <= self.steps.now) return end(self, transaction, REQUEST_EXPIRED);
  if (await strikes(self, "failed_quote", transaction)) return end(self, transaction, DOWNSTREAM);
  const deadline = Math.min(transaction.deadline, Date.parse(quote.expiration));
  const terms = termsOf(transaction, quote);
  if (!terms || deadline <= self.steps.now) return end(self, transaction, DOWNSTREAM);

  const {
    transactionRequestId,
    payer,
    payee,
    transactionType,
    amount: { currency },
  } = passedOn(transaction);
  // Section 6.1.
  const challenge = digestOf(quote);
  const envelope = about(self, transaction, "authorization", transaction.pisp);
  const request = message(envelope, "POST /thirdpartyRequests/authorizations", {
    authorizationRequestId: envelope.id,
    transactionRequestId,
    challenge,
    transferAmount: writeMoney({ amount: terms.debit, currency }),
    payeeReceiveAmount: writeMoney({ amount: terms.received, currency }),
    fees: writeMoney({
      amount: terms.debit > terms.received ? terms.debit - terms.received : 0n,
      currency,
    }),
    payer,
    payee,
    transactionType,
    expiration: formatInstant(deadline),
  });
  const state = extend(transaction, { stage: "authorizing", quote, challenge, deadline });
  return { state, wake: deadline < transaction.deadline ? deadline : undefined, send: [request] };
}

/** What leaves the payer and what reaches the payee, or undefined for a quote of something else. */
function termsOf(
  { request, fee }: Transaction,
  quote: Quote,
): { debit: bigint; received: bigint } | undefined {
  const { transferAmount, payeeReceiveAmount, payeeFspFee, payeeFspCommission } = quote;
  const { currency } = request.amount;
  const stated = [transferAmount, payeeReceiveAmount, payeeFspFee, payeeFspCommission];
  if (
    stated.some(
      (each) => each && (each.currency !== currency || !parseMoney(each.amount, currency)),
    )
  )
    return undefined;

  const transferred = amountOf(transferAmount);
  const debit = transferred + amountOf(fee);
  const wanted = amountOf(request.amount);
  const isSend = request.amountType === "SEND";
  // FSPIOP 5.1.4. A payee's DFSP need not say what its customer gets.
  const derived = isSend
    ? transferred - amountOf(payeeFspFee) + amountOf(payeeFspCommission)
    : wanted;
  const received = payeeReceiveAmount ? amountOf(payeeReceiveAmount) : derived;
  const isAsked = isSend ? debit <= wanted : received === wanted;
  return isAsked && transferred > 0n && received > 0n && debit <= MAX_AMOUNT
    ? { debit, received }
    : undefined;
}

/** Section 3.2.4. */
async function verify(self: Self, transaction: Transaction, signed: SignedPayload): Promise<Next> {
  const { pisp, request, challenge = "" } = transaction;
  const links = await linksOn(self, pisp, request.payer.partyIdentifier);
  if (links.length === 0) return end(self, transaction, INVALID_CONSENT);
  const link = await findSigner(self, links, challenge, signed);
  if (!link) return end(self, transaction, INVALID_SIGNATURE);
  const { consentId, authService } = link;
  if (!authService)
    return { state: extend(transaction, { stage: "holding", consentId }), wake: "now" };

  const { signedPayloadType, fidoSignedPayload, genericSignedPayload = "" } = signed;
  const envelope = about(self, transaction, "verification", authService);
  const question = message(envelope, "POST /thirdpartyRequests/verifications", {
    verificationRequestId: idOf(transaction, "verification"),
    challenge,
    consentId,
    signedPayloadType,
    ...(signedPayloadType === "FIDO"
      ? { fidoSignedPayload }
      : { genericSignedPayload: toBinaryString(genericSignedPayload) }),
  });
  return {
    state: extend(transaction, { stage: "verifying", consentId, authService }),
    send: [question],
  };
}

/** The link whose credential signed. Where an auth service has the only one, that is left to it. */
async function findSigner(
  self: Self,
  links: readonly Link[],
  challenge: string,
  signed: SignedPayload,
): Promise<Link | undefined> {
  const isWhole =
    signed.signedPayloadType === "FIDO" ? signed.fidoSignedPayload : signed.genericSignedPayload;
  if (!isWhole) return undefined;
  if (links.length === 1 && links[0]?.authService) return links[0];
  for (const link of links) {
    const { consentId, credential } = link;
    if (credential && (await checkSignature(self, consentId, credential, challenge, signed)))
      return link;
  }
  return undefined;
}
