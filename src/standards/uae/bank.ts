import { Type } from "@sinclair/typebox";
import type { FastifyReply } from "fastify";
import type { Account } from "../../engine/accounts/account.ts";
import type { PaymentConsent } from "../../engine/consents/consent.ts";
import { consentStatusAt, ifToPay } from "../../engine/consents/consent.ts";
import { findAccountFault } from "../../engine/consents/staging.ts";
import type { Reader } from "../../engine/storage.ts";
import { parseMediaType } from "../../http/headers.ts";
import { checkValue } from "../../http/json-body.ts";
import { Problem } from "../../http/problem.ts";
import type { BodyFormat } from "../kit/operations/declaration.ts";
import type { Operations } from "../kit/operations/operations.ts";
import { detailsOf, engineIdOf } from "./consents/record.ts";
import { consentParams } from "./consents/routes.ts";
import { BANK_ERRORS } from "./described.ts";
import { accountsAt, keyOfIban } from "./parties.ts";
import { CURRENCY, type Platform } from "./version.ts";

const FORM = "application/x-www-form-urlencoded";
const DEBTOR = "DebtorAccount.Identification";
const CREDITOR = "CreditorAccount.Identification";
const CUSTOMER = "CustomerId";

type Form = Partial<Record<string, string>>;
type Decision = "approve" | "reject";

const FORMS: BodyFormat = {
  mediaTypes: [FORM],
  read: (bytes, { headers }) => readForm(bytes, headers["content-type"]),
};
const AnswerForm = Type.Partial(
  Type.Object({ [DEBTOR]: Type.String(), [CREDITOR]: Type.String(), [CUSTOMER]: Type.String() }),
);
const ANSWERED = {
  204: "The answer is counted",
  302: { description: "Location leads the customer back to the client" },
};

export function isBankPath(path: string): boolean {
  return /^(\/open-finance\/v1)?\/auth\/[^/]+\/rp\//.test(path);
}

/** For a bank that asks its customers on screens of its own (Bank Service Initiation, 3.5). */
export function bankRoutes(api: Operations, platform: Platform): void {
  const { engine } = platform.services;
  const bank = api.with({ security: "operator", bodies: FORMS, answers: BANK_ERRORS });
  const requireConsent = async (id: string): Promise<PaymentConsent> => {
    const consent = ifToPay(await engine.read.find("consent", engineIdOf(id)));
    if (!consent) throw new Problem("not_found", "matches no consent", "ConsentId");
    return consent;
  };

  const decisions = { doConfirm: "approve", doFail: "reject" } as const;
  for (const [action, decision] of Object.entries(decisions)) {
    bank.add(
      "POST",
      `/auth/:ConsentId/rp/${action}`,
      {
        summary: `As the bank, ${decision} a consent for its customer`,
        ...consentParams,
        content: { [FORM]: AnswerForm },
        answers: ANSWERED,
      },
      async ({ params, body = {} }, reply) =>
        conclude(platform, await requireConsent(params.ConsentId), decision, body as Form, reply),
    );
  }

  bank.add(
    "POST",
    "/auth/:ConsentId/rp/doRevoke",
    { summary: "As the bank, revoke a consent", ...consentParams, answers: { 204: "Revoked" } },
    async ({ params }, reply) => {
      await engine.revokeConsent((await requireConsent(params.ConsentId)).id);
      reply.code(204);
    },
  );
}

/** The first answer sends the customer back to the client. Further signatories have nowhere to go. */
async function conclude(
  { services: { engine, prompts }, issuer }: Platform,
  consent: PaymentConsent,
  decision: Decision,
  form: Form,
  reply: FastifyReply,
): Promise<FastifyReply> {
  if (consentStatusAt(consent, engine.clock.now()) !== "awaiting_approval") {
    throw new Problem("conflict", "is not awaiting authorization", "ConsentId");
  }
  checkCreditor(consent, form);
  const who = await whoAnswers(engine.read, consent, decision, form);
  const prompt = consent.approvalId ? undefined : await issuer.promptFor(consent.id);
  // Without the request nobody could be given a token, so only a refusal is still worth recording.
  if (!prompt && !consent.approvalId && decision === "approve") {
    throw new Problem("conflict", "has an authorization request that has expired", "ConsentId");
  }
  if (!prompt || !who) {
    const result = await engine.answerConsent(consent.id, { customerId: "", ...who, decision });
    if (result === "already_voted") throw new Problem("conflict", "has answered already", CUSTOMER);
    if (typeof result === "string")
      throw new Problem("conflict", "cannot take this answer", "ConsentId");
  }
  if (!prompt) return reply.code(204).send();
  const ended = await (who
    ? prompts.answer(prompt, { ...who, decision })
    : prompts.abandon(prompt));
  const visit = await issuer.resume(ended);
  if ("redirect" in visit) return reply.redirect(visit.redirect, 302);
  throw new Problem(
    "conflict",
    "was answered, but the client cannot be redirected to",
    "ConsentId",
  );
}

/** Undefined for a refusal that names no account, of a consent that has none. */
async function whoAnswers(
  read: Reader,
  consent: PaymentConsent,
  decision: Decision,
  form: Form,
): Promise<{ customerId: string; accountId: string } | undefined> {
  const account = await debtorAccount(read, consent, form[DEBTOR]);
  if (!account) {
    if (decision === "reject") return undefined;
    throw new Problem("missing", `must name an ${CURRENCY} account of this bank`, DEBTOR);
  }
  const { signatories, id: accountId } = account;
  const customerId = form[CUSTOMER] ?? (signatories.length === 1 ? signatories[0] : undefined);
  if (customerId === undefined || !signatories.includes(customerId)) {
    throw new Problem("malformed", "must name one of the account's signatories", CUSTOMER);
  }
  if (findAccountFault(consent, account, customerId) === "not_an_approver") {
    throw new Problem("malformed", "is not an account that the consent can be given on", DEBTOR);
  }
  return { customerId, accountId };
}

async function debtorAccount(
  read: Reader,
  consent: PaymentConsent,
  iban: string | undefined,
): Promise<Account | undefined> {
  const named = iban ? await accountsAt(read, iban) : [];
  const id = iban
    ? named.find(({ currency }) => currency === CURRENCY)?.id
    : (consent.accountId ?? consent.accountChoices?.[0]);
  return read.find("account", id ?? "");
}

function checkCreditor(consent: PaymentConsent, { [CREDITOR]: iban }: Form): void {
  if (iban && !detailsOf(consent).payees.some((each) => keyOfIban(each.iban) === keyOfIban(iban))) {
    throw new Problem("malformed", "is not a creditor of the consent", CREDITOR);
  }
}

function readForm(bytes: Buffer, contentType = ""): Form {
  if (parseMediaType(contentType).type !== FORM) {
    throw new Problem("unsupported_media", `must be ${FORM}`, "Content-Type");
  }
  const fields = [...new URLSearchParams(bytes.toString().trim())];
  const form = Object.fromEntries(fields.map(([name, value]) => [name, value.trim()]));
  if (Object.keys(form).length < fields.length) {
    throw new Problem("malformed", "must not repeat a field", "body");
  }
  checkValue(form);
  return form;
}
