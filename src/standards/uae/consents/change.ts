import { type TUnsafe, Type } from "@sinclair/typebox";
import { type Consent, consentStatusAt, isRevocable } from "../../../engine/consents/consent.ts";
import { Problem } from "../../../http/problem.ts";
import { OneOf } from "../../../http/validation.ts";
import { Closed, Optional, Subscription } from "../fields.ts";
import type { Sender } from "../version.ts";
import type { ConsentDetails, Webhook } from "./record.ts";
import { changeSubscription } from "./subscription.ts";

/** What a client may change on a consent. `Data` revokes it. */
export interface Change {
  readonly Data?: { readonly RevokedBy?: string };
  readonly Subscription?: { readonly Webhook: Partial<Webhook> };
}

/** The versions differ only in what they call the status. */
export function ChangeWith(statusField: string): TUnsafe<Change> {
  const RevokedBy = Optional(OneOf(["TPP", "TPP.InitiatedByUser"]));
  const Data = Optional(Closed({ [statusField]: OneOf(["Revoked"]), RevokedBy }));
  return Type.Unsafe(Closed({ Data, Subscription: Optional(Subscription) }));
}

export async function applyChange(sender: Sender, consent: Consent, change: Change): Promise<void> {
  const { engine } = sender.services;
  const { Data } = change;
  const webhook = change.Subscription?.Webhook;
  if (!webhook && !Data) throw new Problem("missing", "needs Subscription or Data", "message");
  const status = consentStatusAt(consent, sender.now);
  const revokes = Data !== undefined && status !== "revoked";
  const hasEnded = new Problem("conflict", "has ended, and cannot be revoked", "ConsentId");
  if (revokes && !isRevocable({ status })) throw hasEnded;

  const subscribe = webhook && (await changeSubscription(sender, webhook));
  // Before the revocation, so that its event already says who asked for it.
  await engine.annotateConsent(consent.id, (details) => ({
    ...details,
    ...(subscribe && { webhook: subscribe((details as ConsentDetails).webhook) }),
    ...(revokes && { revokedBy: Data.RevokedBy ?? "TPP" }),
  }));
  if (!revokes || (await engine.revokeConsent(consent.id))) return;
  if ((await engine.read.find("consent", consent.id))?.status !== "revoked") throw hasEnded;
}
