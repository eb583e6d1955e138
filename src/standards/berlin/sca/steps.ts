import { type Static, Type } from "@sinclair/typebox";
import type { ScaMethod } from "../../../engine/accounts/account.ts";
import { header } from "../../../http/headers.ts";
import { Problem } from "../../../http/problem.ts";
import { CLOSED } from "../../../http/validation.ts";
import { hashSecret, matchesSecret } from "../../../security/secrets.ts";
import { verifyBearer } from "../../kit/admission/tokens.ts";
import { requireHeader } from "../../kit/operations/headers.ts";
import { PSU_ID } from "../access/headers.ts";
import { readWishes } from "../access/wishes.ts";
import type { Call } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { STANDARD } from "../settings.ts";
import { type Authorisation, CODE_MS, type ScaStatus } from "./authorisation.ts";
import { linkedFacts } from "./challenge.ts";
import { scopeOf } from "./oauth.ts";
import { approve } from "./outcomes.ts";
import { PsuData, readPassword } from "./password.ts";
import { checkNewSigner, methodsOf } from "./signers.ts";
import { identifyPsu, needsPsuId } from "./start.ts";
import { moveAuthorisation, takeAttempt } from "./store.ts";
import { outOfOrder, type Subject } from "./subject.ts";

export const Update = Type.Partial(
  Type.Object({
    psuData: PsuData,
    authenticationMethodId: Type.String({ minLength: 1, maxLength: 35 }),
    scaAuthenticationData: Type.String({ minLength: 1, maxLength: 256 }),
    confirmationCode: Type.String({ minLength: 1, maxLength: 4000 }),
  }),
  { ...CLOSED, maxProperties: 1 },
);
export type Update = Static<typeof Update>;
type Step = keyof Update | "PSU-ID";

/** The one step that each status takes. */
export const STEP_IN: Partial<Record<ScaStatus, keyof Update>> = {
  psuIdentified: "psuData",
  psuAuthenticated: "authenticationMethodId",
  scaMethodSelected: "scaAuthenticationData",
  unconfirmed: "confirmationCode",
};

export interface Turn {
  readonly call: Call;
  readonly subject: Subject;
  readonly authorisation: Authorisation;
  /** Names this request and step. */
  readonly lastStep?: string;
}

/** Takes the step that the update asks for. A repeat of the last request changes nothing. */
export async function takeStep(
  { call, subject, authorisation: given }: Turn,
  update: Update,
): Promise<Authorisation> {
  const isOAuthConfirmation = given.approach === "oauth" && given.confirmationCode;
  const [step = isOAuthConfirmation ? "confirmationCode" : "PSU-ID"] = Object.keys(
    update,
  ) as Step[];
  const lastStep = `${call.requestId} ${step}`;
  if (given.status === "failed") throw hasFailed();
  if (given.lastStep === lastStep) return given;
  if (subject.obstacle) throw subject.obstacle;
  if (given.revocationRound !== subject.revocationRound) throw hasFailed();

  const authorisation = await withPsu({ call, subject, authorisation: given }, step);
  if (step === "PSU-ID" && ["psuIdentified", "started"].includes(authorisation.status))
    return authorisation;
  const expected = STEP_IN[authorisation.status];
  if (step !== expected) {
    const needs = expected ? `needs ${expected}` : "takes no update";
    throw outOfOrder(`The authorisation is ${authorisation.status} and ${needs}, not ${step}`);
  }
  const result = await STEPS[step]({ call, subject, authorisation, lastStep }, update);
  if (result.status === "failed") throw hasFailed();
  return result;
}

/** Sends the code. It confirms this authorisation alone, whose amounts and payees cannot change. */
async function sendCode(
  { call, subject, authorisation, lastStep }: Turn,
  method: ScaMethod,
): Promise<Authorisation> {
  const { services } = call;
  const details = { method, action: subject.kind, ...linkedFacts(subject) };
  await services.codes.send({ ...codeScope(authorisation), purpose: "payment", details });
  const deadline = services.engine.clock.now() + CODE_MS;
  return moveAuthorisation(services, authorisation, "scaMethodSelected", {
    method,
    deadline,
    lastStep,
  });
}

/** Goes on from the first factor to the customer's only method, or to the choice of one. */
export function offerMethods(
  turn: Turn,
  [only, second]: readonly ScaMethod[],
): Promise<Authorisation> {
  const { call, authorisation, lastStep = "" } = turn;
  if (!only) return approve(call.services, authorisation, "exempted", lastStep);
  if (!second) return sendCode(turn, only);
  return moveAuthorisation(call.services, authorisation, "psuAuthenticated", { lastStep });
}

const STEPS: Record<keyof Update, (turn: Turn, update: Update) => Promise<Authorisation>> = {
  async psuData(turn, { psuData = {} }) {
    const { services, client } = turn.call;
    const { customerId = "" } = turn.authorisation;
    const password = await readPassword(turn.call, psuData);
    const customer = await services.engine.read.find("customer", customerId);
    const channel = `${STANDARD} ${client.id}`;
    await trySecret(turn, "psuData", () => services.signIn.check(customer, { channel, password }));
    return offerMethods(turn, await methodsOf(services.engine, customerId));
  },

  async authenticationMethodId(turn, { authenticationMethodId }) {
    const methods = await methodsOf(turn.call.services.engine, `${turn.authorisation.customerId}`);
    const method = methods.find(({ id }) => id === authenticationMethodId);
    if (method) return sendCode(turn, method);
    throw new BerlinError("SCA_METHOD_UNKNOWN", "is none of the PSU's", "authenticationMethodId");
  },

  async scaAuthenticationData(turn, { scaAuthenticationData = "" }) {
    const { call, authorisation, lastStep = "" } = turn;
    await trySecret(turn, "scaAuthenticationData", () =>
      call.services.codes.check(codeScope(authorisation), scaAuthenticationData.trim()),
    );
    return approve(call.services, authorisation, "finalised", lastStep);
  },

  /** After a redirect the proof is the code that the browser brought, and after OAuth the token. */
  async confirmationCode(turn, { confirmationCode = "" }) {
    const { call, authorisation, lastStep = "" } = turn;
    if (authorisation.approach === "oauth") {
      const { scopes, customerId } = await verifyBearer(call.services, call.issuer, call.request);
      if (!scopes.includes(scopeOf(authorisation)) || customerId !== authorisation.customerId) {
        throw new BerlinError("TOKEN_INVALID", "is not from this authorisation", "Authorization");
      }
    } else {
      const expected = hashSecret(`${authorisation.confirmationCode}`);
      await trySecret(turn, "confirmationCode", async () =>
        matchesSecret(confirmationCode, expected),
      );
    }
    return approve(call.services, authorisation, "finalised", lastStep);
  },
};

/** Identifies the PSU if that is still to be done, and refuses a change to another. */
async function withPsu({ call, subject, authorisation }: Turn, step: Step): Promise<Authorisation> {
  const named = header(call.request, "PSU-ID");
  if (named && named !== (authorisation.customerId ?? named)) {
    throw new BerlinError("PSU_CREDENTIALS_INVALID", "is not this authorisation's", "PSU-ID");
  }
  if (!needsPsuId(authorisation) || (step !== "PSU-ID" && step !== "psuData")) return authorisation;
  if (step === "psuData" && authorisation.approach !== "embedded") {
    throw new Problem("conflict", "is not taken in the decoupled approach", "psuData");
  }
  const psuId = requireHeader(call.request, PSU_ID);
  checkNewSigner(subject, readWishes(call, authorisation.wishes));
  return identifyPsu(call.services, authorisation, psuId);
}

async function trySecret(
  { call, authorisation }: Turn,
  field: string,
  isRight: () => Promise<boolean>,
): Promise<void> {
  const left = await takeAttempt(call.services.database, authorisation);
  if (left === undefined)
    throw outOfOrder("The authorisation has moved on, or has no attempt left");
  if (await isRight()) return;
  if (left === 0) await moveAuthorisation(call.services, authorisation, "failed");
  const then = left === 0 ? "the authorisation has failed" : `attempts left: ${left}`;
  throw new BerlinError("PSU_CREDENTIALS_INVALID", `is not correct (${then})`, field);
}

function codeScope({ id, clientId, customerId = "" }: Authorisation): {
  customerId: string;
  clientId: string;
  reference: string;
} {
  return { customerId, clientId, reference: `${STANDARD} ${id}` };
}

function hasFailed(): BerlinError {
  return new BerlinError("SCA_INVALID", "The authorisation has failed or expired: start another");
}
