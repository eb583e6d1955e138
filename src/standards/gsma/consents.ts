import { type Actor, isHolder, mayRead } from "../../engine/authority.ts";
import type { Consent } from "../../engine/consents/consent.ts";
import type { Details } from "../../engine/details.ts";
import type { ConsentFacts } from "../../prompts/facts.ts";
import type { Call } from "./call.ts";
import type { Party } from "./fields.ts";
import { STANDARD } from "./settings.ts";

/** The resources that are consents in the engine. Each has its `kind` in its details. */
export type ConsentKind = "mandate" | "link" | "code" | "batch";

export function isKind({ standard, details }: Consent, kind: ConsentKind): boolean {
  return standard === STANDARD && details.kind === kind;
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
): Promise<Consent | undefined> {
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
  if (isKind(consent, "code"))
    return { title: { en: "One-time payment code", ar: "رمز دفع لمرة واحدة" } };
  if (isKind(consent, "batch")) return { title: { en: "Batch of transactions" } };
  if (!isKind(consent, "link")) return {};
  const source = consent.details.sourceAccountIdentifiers as Party;
  const name = { en: source.map(({ key, value }) => `${key} ${value}`).join(", ") };
  return {
    title: { en: "Account link", ar: "ربط حساب" },
    payees: consent.creditorKeys && [
      { name, account: consent.details.institution as string | undefined },
    ],
  };
}
