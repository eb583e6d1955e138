import { type Actor, isHolder, mayRead } from "../../engine/authority.ts";
import type { Consent, PaymentConsent } from "../../engine/consents/consent.ts";
import type { Details } from "../../engine/details.ts";
import type { ConsentFacts } from "../../prompts/facts.ts";
import type { Call } from "./call.ts";
import type { Party } from "./fields.ts";
import { STANDARD } from "./settings.ts";

/** The resources that are consents in the engine. Each has its `kind` in its details. */
export type ConsentKind = "mandate" | "link" | "code";

type LinkDetails = { readonly sourceAccountIdentifiers: Party; readonly institution?: string };

export function isKind(consent: Consent, kind: ConsentKind): consent is PaymentConsent {
  return consent.standard === STANDARD && consent.details.kind === kind;
}

/** The resource's own properties. */
export function fieldsOf({
  details: { kind: _, institution: _shown, ...fields },
}: Consent): Details {
  return fields;
}

/** The mandate or link, if the actor asked for it, is its payee or may read its account. */
export async function findConsent(
  { services, actor: caller, namesUser }: Call,
  kind: ConsentKind,
  reference: string,
  actor: Actor = caller,
): Promise<PaymentConsent | undefined> {
  const { read } = services.engine;
  const consent = await read.find("consent", reference);
  if (!consent || !isKind(consent, kind)) return undefined;
  if (consent.clientId === actor.clientId && !namesUser) return consent;
  const [payer, ...payees] = await Promise.all(
    [consent.accountId ?? "", ...(consent.creditorIds ?? [])].map((id) => read.find("account", id)),
  );
  const isPayee = payees.some((payee) => payee && isHolder(actor, payee));
  return isPayee || (payer && mayRead(actor, payer)) ? consent : undefined;
}

export function describeConsent(consent: Consent): ConsentFacts {
  if (consent.details.kind === "code")
    return { title: { en: "One-time payment code", ar: "رمز دفع لمرة واحدة" } };
  if (!isKind(consent, "link")) return {};
  const { sourceAccountIdentifiers, institution } = consent.details as LinkDetails;
  const name = { en: nameOfParty(sourceAccountIdentifiers) };
  return {
    title: { en: "Account link", ar: "ربط حساب" },
    payees: consent.creditorKeys && [{ name, account: institution }],
  };
}

/** A party's identifiers, for a person to read. */
export function nameOfParty(party: Party): string {
  return party.map(({ key, value }) => `${key} ${value}`).join(", ");
}
