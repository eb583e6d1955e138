import { ANY_CURRENCY } from "../../../engine/consents/consent.ts";
import { type Conclusion, type Prompt, pathOf } from "../../../prompts/prompt.ts";
import { hasRole, isStrict } from "../../../security/clients.ts";
import type { CodeScope } from "../../../security/one-time-codes.ts";
import { findRedirectFault } from "../../../security/redirects.ts";
import { hashSecret, matchesSecret, newSecret } from "../../../security/secrets.ts";
import { stageConsent } from "../../kit/staging.ts";
import { submissionOf } from "../../kit/submit-once.ts";
import { byStem, type Handlers, keyOf, newStem, type Self } from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import { NOT_GRANTED, UNKNOWN_ID } from "../wire/errors.ts";
import { digestOf, type Fault, type Message, refusal, STANDARD } from "../wire/message.ts";
import { answerResend } from "../wire/resend.ts";
import {
  endLink,
  engineConsentId,
  engineConsentIds,
  LINK,
  type Link,
  requestAnswer,
  TRANSFER_ACTION,
} from "./link.ts";
import { findUser } from "./parties.ts";

type ConsentRequest = Message<"POST /consentRequests">;

const LINKING_MS = 15 * 60_000;
const ACTIONS = [TRANSFER_ACTION, "ACCOUNTS_GET_BALANCE", "ACCOUNTS_STATEMENT"];

export const consentRequestHandlers: Handlers = {
  "POST /consentRequests": (self, request) =>
    self.steps.take<Link>(keyOf(self, LINK, request.id), (link) => {
      if (!link) return openLink(self, request);
      const first = { source: link.pisp, digest: link.requestDigest };
      return answerResend(request, first, requestAnswer(self, link));
    }),

  async "GET /consentRequests/:id"(self, request) {
    const link = await self.steps.read<Link>(keyOf(self, LINK, request.id));
    self.steps.send(
      link?.pisp === request.source ? requestAnswer(self, link) : refusal(request, UNKNOWN_ID),
    );
  },

  "PATCH /consentRequests/:id": (self, request) =>
    self.steps.take<Link>(keyOf(self, LINK, request.id), async (link) => {
      if (link?.pisp !== request.source) return { send: [refusal(request, UNKNOWN_ID)] };
      if (link.stage !== "authenticating") return { send: [requestAnswer(self, link)] };
      if (
        link.deadline <= self.steps.now ||
        !(await isAuthentic(self, link, request.body.authToken))
      ) {
        return endLink(self, link, ["6203", "The authentication token is not valid"]);
      }
      if (!(await grant(self, link))) return endLink(self, link, NOT_GRANTED);
      const state: Link = { ...link, stage: "issued" };
      return { state, send: [requestAnswer(self, state)] };
    }),
};

/** Takes the outcome of the web channel, and sends the customer back to the PISP. */
export async function concludePrompt(
  self: Self,
  prompt: Prompt,
  { outcome }: Conclusion,
): Promise<string | undefined> {
  const place = byStem(self, LINK, prompt.details.consentId as string);
  const { vault } = self.services;
  const authToken = await vault.seal(`${prompt.details.consentId}`, newSecret());
  await self.steps.take<Link>(place, (link) => {
    if (link?.stage !== "authenticating" || link.authToken) return undefined;
    return outcome === "approved"
      ? { state: { ...link, authToken } }
      : endLink(self, link, NOT_GRANTED);
  });
  const link = await self.steps.read<Link>(place);
  if (!link) return undefined;
  const url = new URL(link.callbackUri);
  url.searchParams.set("consentRequestId", link.requestId);
  if (link.authToken)
    url.searchParams.set("authToken", await vault.open(link.consentId, link.authToken));
  else url.searchParams.set("error", "access_denied");
  return url.href;
}

async function openLink(self: Self, request: ConsentRequest): Promise<Change<Link>> {
  const { source: pisp, body } = request;
  const customer = await findCustomer(self, request);
  if (typeof customer !== "string") return { send: [refusal(request, customer)] };
  const { codes } = self.services;
  const channel = body.authChannels.find((each) => each === "WEB" || codes.isAvailable);
  if (!channel)
    return { send: [refusal(request, ["6104", "This DFSP sends no one-time codes: ask for WEB"])] };
  const draft: Link = {
    stage: "authenticating",
    pisp,
    requestId: request.id,
    requestDigest: digestOf(body),
    consentId: `${newStem()}0`,
    customerId: customer,
    scopes: body.scopes.map(({ address, actions }) => ({ address, actions })),
    callbackUri: body.callbackUri,
    deadline: self.steps.now + LINKING_MS,
  };
  if (channel === "OTP") await codes.send({ ...codeScope(draft), purpose: "consent" });
  // If this step is not the one that is stored, what it has staged expires unseen.
  await stageConsents(self, draft);
  const state = channel === "WEB" ? { ...draft, authUri: await openPrompt(self, draft) } : draft;
  const { alias } = byStem(self, LINK, state.consentId);
  return { state, alias, wake: state.deadline, send: [requestAnswer(self, state)] };
}

/** Linking 5.2. */
async function findCustomer(self: Self, { source, body }: ConsentRequest): Promise<string | Fault> {
  const client = await self.services.clients.findEnabled(source);
  if (client ? !hasRole(client, "payments") : self.services.mode === "live") {
    return ["6104", "This PISP may not link accounts here"];
  }
  const uriFault = findRedirectFault(body.callbackUri);
  if (uriFault) return ["6204", `callbackUri ${uriFault}`];
  if (client && isStrict(client) && !client.settings.redirectUris?.includes(body.callbackUri)) {
    return ["6204", "callbackUri must be one of the client's registered redirectUris"];
  }
  const user = await findUser(self, body.userId);
  const accounts = body.scopes.map(({ address }) =>
    user?.accounts.find(({ id }) => id === address),
  );
  if (!user || accounts.includes(undefined) || new Set(accounts).size < accounts.length) {
    return ["6101", "Each scope must name a different account of the user"];
  }
  if (!body.scopes.every(({ actions }) => actions.every((action) => ACTIONS.includes(action)))) {
    return ["6101", `The actions must be among ${ACTIONS.join(", ")}`];
  }
  return accounts.every((account) => account?.state === "active")
    ? user.customerId
    : ["6104", "The account is not active"];
}

async function stageConsents({ id: dfspId, services, steps }: Self, link: Link): Promise<void> {
  const { engine } = services;
  const terms = { validFrom: steps.now, timeZone: engine.timeZone };
  await Promise.all(
    link.scopes.map(async ({ address, actions }) => {
      const currency = (await engine.read.find("account", address))?.currency ?? ANY_CURRENCY;
      await stageConsent(engine, submissionOf(STANDARD, link.pisp), {
        id: engineConsentId(link.consentId, address),
        ...(actions.includes(TRANSFER_ACTION)
          ? { purpose: "payments", terms: { ...terms, limits: {} } }
          : { purpose: "funds_check", terms }),
        currency,
        debtor: { id: address, currency },
        needsSoleApprover: true,
        approveBy: link.deadline,
        details: { dfspId, consentId: link.consentId },
      });
    }),
  );
}

async function openPrompt({ id, services }: Self, link: Link): Promise<string> {
  const prompt = await services.prompts.open({
    kind: STANDARD,
    clientId: link.pisp,
    consentIds: engineConsentIds(link),
    customerId: link.customerId,
    returnOrigins: [new URL(link.callbackUri).origin],
    details: { dfspId: id, consentId: link.consentId },
    deadline: link.deadline,
  });
  return services.origins.url + pathOf(prompt);
}

function codeScope({ customerId, pisp, requestId }: Link): CodeScope {
  return { customerId, clientId: pisp, reference: `${STANDARD} ${requestId}` };
}

async function isAuthentic({ services }: Self, link: Link, token: string): Promise<boolean> {
  if (link.authUri)
    return (
      link.authToken !== undefined &&
      matchesSecret(token, hashSecret(await services.vault.open(link.consentId, link.authToken)))
    );
  // The field is a BinaryString, so some PISPs encode the digits.
  const code = /^\d+$/.test(token) ? token : Buffer.from(token, "base64").toString();
  return services.codes.check(codeScope(link), code);
}

/** The customer's code approves the consents. On the web channel the customer has done so already. */
async function grant(
  { services: { engine } }: Self,
  { consentId, scopes, customerId }: Link,
): Promise<boolean> {
  const granted = await Promise.all(
    scopes.map(async ({ address: accountId }) => {
      const id = engineConsentId(consentId, accountId);
      await engine.answerConsent(id, { customerId, decision: "approve", accountId });
      return (await engine.read.find("consent", id))?.status === "active";
    }),
  );
  return granted.every(Boolean);
}
