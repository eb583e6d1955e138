import { randomBytes } from "node:crypto";
import type { NewPrompt } from "../../../prompts/prompt.ts";
import type { Client } from "../../../security/clients.ts";
import type { Host } from "../../kit/host.ts";
import type { Wishes } from "../access/wishes.ts";
import { BerlinError } from "../errors.ts";
import { type Approach, STANDARD, settingsOf } from "../settings.ts";
import { AUTHORISATION_MS, type Authorisation } from "./authorisation.ts";
import { checkNewSigner } from "./signers.ts";
import {
  findAuthorisation,
  insertAuthorisation,
  listAuthorisations,
  moveAuthorisation,
} from "./store.ts";
import type { Subject } from "./subject.ts";

export const PROMPT_KIND = `${STANDARD} authorisation`;
const MAX_AUTHORISATIONS = 100;

export interface Opening {
  readonly id: string;
  readonly approach: Approach;
  readonly wishes: Wishes;
  readonly isPrepared?: boolean;
}

/** Makes an authorisation and takes it as far as the headers allow, or finds the one with that id. */
export async function openAuthorisation(
  services: Host,
  client: Client,
  subject: Subject,
  { id, approach, wishes, isPrepared = false }: Opening,
): Promise<Authorisation> {
  const { database, engine, prompts } = services;
  const identified = (each: Authorisation): Promise<Authorisation> | Authorisation =>
    needsPsuId(each) && wishes.psuId ? identifyPsu(services, each, wishes.psuId) : each;
  const earlier = await findAuthorisation(database, id);
  if (earlier) return identified(earlier);
  if (subject.obstacle) throw subject.obstacle;
  checkNewSigner(subject, wishes);
  if ((await listAuthorisations(database, subject)).length >= MAX_AUTHORISATIONS) {
    throw new BerlinError(
      "RESOURCE_BLOCKED",
      `At most ${MAX_AUTHORISATIONS} authorisations can be started`,
    );
  }
  const isConfirmed = settingsOf(client).confirmation && ["redirect", "oauth"].includes(approach);
  const wanted: Authorisation = {
    id,
    clientId: client.id,
    kind: subject.kind,
    subjectId: subject.subjectId,
    consentIds: subject.consents.map((consent) => consent.id),
    revocationRound: subject.revocationRound,
    approach,
    status: "received",
    wishes,
    isPrepared,
    confirmationCode: isConfirmed ? randomBytes(24).toString("base64url") : undefined,
    attempts: 0,
    deadline: engine.clock.now() + AUTHORISATION_MS,
  };
  if (approach !== "redirect") return identified(await insertAuthorisation(services, wanted));
  const returnOrigins = [wishes.redirectUri, wishes.nokRedirectUri].flatMap((uri) =>
    uri ? new URL(uri).origin : [],
  );
  return insertAuthorisation(services, wanted, async (tx) => {
    const prompt = { ...promptOf(wanted, wishes.psuId), returnOrigins, isProvisional: isConfirmed };
    return { promptId: (await prompts.open(prompt, tx)).id };
  });
}

export function needsPsuId({ status, approach }: Authorisation): boolean {
  return status === "received" && (approach === "embedded" || approach === "decoupled");
}

/** In the decoupled approach this also puts the question to the customer. */
export function identifyPsu(
  services: Host,
  authorisation: Authorisation,
  customerId: string,
): Promise<Authorisation> {
  if (authorisation.approach === "embedded") {
    return moveAuthorisation(services, authorisation, "psuIdentified", { customerId });
  }
  return moveAuthorisation(services, authorisation, "started", { customerId }, async (tx) => {
    const prompt = { ...promptOf(authorisation, customerId), isDecoupled: true };
    return { promptId: (await services.prompts.open(prompt, tx)).id };
  });
}

function promptOf(authorisation: Authorisation, customerId: string | undefined): NewPrompt {
  const { id, clientId, consentIds, revocationRound, deadline, wishes } = authorisation;
  const asked = { clientId, consentIds, revocationRound, customerId, deadline };
  return { ...asked, kind: PROMPT_KIND, language: wishes.language, details: { id } };
}
