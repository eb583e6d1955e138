import { type Account, available } from "../../../engine/accounts/account.ts";
import { formatInstant } from "../../../engine/clock.ts";
import { consentStatusAt } from "../../../engine/consents/consent.ts";
import { extend } from "../../../engine/extend.ts";
import { formatMoney, parseMoney } from "../../../engine/money.ts";
import { priceOf } from "../../../engine/pricing.ts";
import { hasRole } from "../../../security/clients.ts";
import {
  byStem,
  findClient,
  type Handlers,
  keyOf,
  newStem,
  type Self,
} from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import { faultFor, INVALID_CONSENT, REQUEST_EXPIRED } from "../wire/errors.ts";
import { writeMoney } from "../wire/fields.ts";
import { digestOf, type Fault, type Message, message, refusal, STANDARD } from "../wire/message.ts";
import { answerResend } from "../wire/resend.ts";
import { engineConsentId, linksOn } from "./link.ts";
import { partyName } from "./parties.ts";
import {
  about,
  currentAnswer,
  end,
  idOf,
  passedOn,
  payeeFspOf,
  statusAnswer,
  TRANSACTION,
  type Transaction,
} from "./transaction.ts";

/** However late the PISP's expiration, a request waits no longer than this. */
const LONGEST_WAIT_MS = 86_400_000;

export const requestHandlers: Handlers = {
  async "POST /thirdpartyRequests/transactions"(self, received) {
    const key = keyOf(self, TRANSACTION, received.id);
    const [stored, payer] = await Promise.all([
      self.steps.read<Transaction>(key),
      findPayer(self, received),
    ]);
    return self.steps.start<Transaction>(key, async (known = stored) => {
      if (known) {
        const first = { source: known.pisp, digest: digestOf(known.request) };
        return answerResend(received, first, currentAnswer(self, known));
      }
      const transaction: Transaction = {
        stage: "quoting",
        pisp: received.source,
        request: received.body,
        stem: newStem(),
        deadline: Math.min(Date.parse(received.body.expiration), self.steps.now + LONGEST_WAIT_MS),
      };
      const { alias } = byStem(self, TRANSACTION, transaction.stem);
      return { alias, ...(await begin(self, transaction, payer)) };
    });
  },

  // Section 4. Someone else's request gets the answer of one that does not exist.
  async "GET /thirdpartyRequests/transactions/:id"(self, request) {
    const transaction = await self.steps.read<Transaction>(keyOf(self, TRANSACTION, request.id));
    const unknown = refusal(request, ["3206", "The transaction request was not found"]);
    self.steps.send(
      transaction?.pisp === request.source ? statusAnswer(self, transaction) : unknown,
    );
  },
};

/** The checks of sections 3.2.1 and 5.2, and then the request for a quote. */
async function begin(
  self: Self,
  transaction: Transaction,
  payer: Account | undefined,
): Promise<Change<Transaction>> {
  const { amount, amountType } = transaction.request;
  const fail = (fault: Fault): Change<Transaction> => end(self, transaction, fault);
  if (!payer) return fail(INVALID_CONSENT);
  const account = await self.services.engine.withBalance(payer);
  if (account.state !== "active") return fail(faultFor.debtor_unavailable);
  if (account.currency !== amount.currency) return fail(faultFor.currency_mismatch);
  if (!payeeFspOf(transaction)) return fail(["3102", "payee.partyIdInfo.fspId is required"]);
  if (transaction.deadline <= self.steps.now) return fail(REQUEST_EXPIRED);
  const money = parseMoney(amount.amount, amount.currency);
  if (!money) return fail(["3100", `The amount has more decimals than ${amount.currency}`]);

  const { currency } = money;
  const fee = priceOf(self.services.tariff, `${STANDARD}/outgoing/${self.id}`, money)?.fee ?? 0n;
  // FSPIOP 5.1.1: SEND names what leaves the payer, fees included. This DFSP does not disclose its own.
  const quoted = amountType === "SEND" ? money.amount - fee : money.amount;
  if (quoted <= 0n) return fail(["3100", "The amount must be more than zero and than the fees"]);
  if (available(account) < quoted + fee) {
    const expected = `at most ${formatMoney({ amount: available(account), currency })} ${currency}, with fees`;
    const arrived = formatMoney({ amount: quoted + fee, currency });
    self.steps.finding = { check: "Funds", expected, arrived };
    return fail(faultFor.insufficient_funds);
  }

  const state = extend(transaction, { fee: writeMoney({ amount: fee, currency }) });
  const quoteRequest = askForQuote(self, state, account, quoted);
  return { state, wake: state.deadline, send: [statusAnswer(self, state), quoteRequest] };
}

/** The account that the request names, if a link lets the PISP pay from it. */
async function findPayer(
  self: Self,
  { source: pisp, body: { payer } }: Message<"POST /thirdpartyRequests/transactions">,
): Promise<Account | undefined> {
  if (payer.partyIdType !== "THIRD_PARTY_LINK" || (payer.fspId ?? self.id) !== self.id)
    return undefined;
  const address = payer.partyIdentifier;
  const [isLinked, account, client] = await Promise.all([
    hasActiveLink(self, pisp, address),
    self.services.engine.read.find("account", address),
    findClient(self, pisp),
  ]);
  return isLinked && (!client || hasRole(client, "payments")) ? account : undefined;
}

async function hasActiveLink(self: Self, pisp: string, address: string): Promise<boolean> {
  const { read } = self.services.engine;
  for (const { consentId } of await linksOn(self, pisp, address)) {
    const consent = await read.find("consent", engineConsentId(consentId, address));
    if (consent && consentStatusAt(consent, self.steps.now) === "active") return true;
  }
  return false;
}

function askForQuote(
  self: Self,
  transaction: Transaction,
  account: Account,
  amount: bigint,
): Message {
  const { transactionRequestId, payee, amountType, transactionType, note } = passedOn(transaction);
  return message(about(self, transaction, "quote", payeeFspOf(transaction)), "POST /quotes", {
    quoteId: idOf(transaction, "quote"),
    transactionId: idOf(transaction, "transaction"),
    transactionRequestId,
    payee,
    // FSPIOP v1.1 has no THIRD_PARTY_LINK.
    payer: {
      partyIdInfo: { partyIdType: "ACCOUNT_ID", partyIdentifier: account.id, fspId: self.id },
      name: partyName(account),
    },
    amountType,
    amount: writeMoney({ amount, currency: account.currency }),
    transactionType,
    note: note?.slice(0, 128).toWellFormed(),
    expiration: formatInstant(transaction.deadline),
  });
}
