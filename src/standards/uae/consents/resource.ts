import { formatInstant, type Instant } from "../../../engine/clock.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import type { Reader } from "../../../engine/storage.ts";
import type { Base } from "../version.ts";
import { detailsOf } from "./record.ts";

export interface ConsentResource {
  readonly Data: object;
  readonly Subscription?: object;
  readonly Links: object;
  readonly Meta: object;
}

export async function consentResource(
  base: Base,
  origin: string,
  consent: PaymentConsent,
): Promise<ConsentResource> {
  const { read, clock } = base.services.engine;
  const { webhook } = detailsOf(consent);
  const [Links, MultipleAuthorizers] = await Promise.all([
    consentLinks(base, origin, consent),
    authorizersOf(read, consent),
  ]);
  return {
    Data: base.version.renderConsent(consent, clock.now()),
    Subscription: webhook && { Webhook: webhook },
    Links,
    Meta: { MultipleAuthorizers },
  };
}

/** `Related` holds all the payments up to the given time (AERelatedPayment), oldest first. */
export async function consentLinks(
  { services, version }: Base,
  origin: string,
  consent: PaymentConsent,
  to?: Instant,
): Promise<{ Self: string; Related: string[] }> {
  const related = await paymentPaths(services.engine.read, consent, to);
  return {
    Self: version.link(origin, `/payment-consents/${detailsOf(consent).consentId}`),
    Related: related.map((path) => version.link(origin, path)),
  };
}

async function paymentPaths(
  read: Reader,
  { id, orderId }: PaymentConsent,
  to?: Instant,
): Promise<string[]> {
  if (orderId) {
    const releaseId = (await read.find("order", orderId))?.releaseId;
    return releaseId ? [`/file-payments/${releaseId}`] : [];
  }
  return (await read.paymentIdsUnder(id, to)).map((paymentId) => `/payments/${paymentId}`);
}

/** Signatories are numbered, because a customer's id is also the name that they sign in with. */
async function authorizersOf(read: Reader, consent: PaymentConsent): Promise<object | undefined> {
  const {
    accountId = consent.accountChoices?.[0] ?? "",
    approvalId = "",
    needsSoleApprover,
  } = consent;
  const account = needsSoleApprover ? undefined : await read.find("account", accountId);
  if (!account || account.approvalsRequired === 1) return undefined;
  const votes = (await read.eventsOf(approvalId)).filter(({ type }) => type === "voted");
  const statusFor: Partial<Record<string, string>> = { approve: "Approved", reject: "Rejected" };
  return {
    TotalRequired: account.approvalsRequired,
    Authorizations: account.signatories.map((customerId, index) => {
      const vote = votes.find(({ data }) => data?.customerId === customerId);
      return {
        AuthorizerId: `${index + 1}`,
        AuthorizerType: "Signatory",
        AuthorizationDate: vote && formatInstant(vote.createdAt),
        AuthorizationStatus: statusFor[`${vote?.data?.decision}`] ?? "Pending",
      };
    }),
  };
}
