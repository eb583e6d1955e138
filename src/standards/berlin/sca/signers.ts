import type { Account, ScaMethod } from "../../../engine/accounts/account.ts";
import type { Engine } from "../../../engine/engine.ts";
import { credentials } from "../../../http/headers.ts";
import { verifyBearer } from "../../kit/admission/tokens.ts";
import type { Wishes } from "../access/wishes.ts";
import type { Call } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { outOfOrder, type Subject } from "./subject.ts";

const DEFAULT_METHODS: readonly ScaMethod[] = [{ id: "sms", type: "sms" }];

/** `PSU-Corporate-ID` must be the holder of the accounts, and `PSU-ID` may sign for each. */
export function checkSigner(accounts: readonly Account[], { psuId, corporateId }: Wishes): void {
  if (corporateId && accounts.some(({ customerId }) => customerId !== corporateId)) {
    throw new BerlinError(
      "CORPORATE_ID_INVALID",
      "is not the account's holder",
      "PSU-Corporate-ID",
    );
  }
  if (psuId && accounts.some(({ signatories }) => !signatories.includes(psuId))) {
    throw new BerlinError("PSU_CREDENTIALS_INVALID", "cannot sign for the account", "PSU-ID");
  }
}

export function checkNewSigner({ accounts, approvedBy }: Subject, wishes: Wishes): void {
  checkSigner(accounts, wishes);
  if (wishes.psuId && approvedBy.includes(wishes.psuId)) {
    throw outOfOrder("This PSU has authorised already, and another is needed");
  }
}

export async function methodsOf(
  { read }: Engine,
  customerId: string,
): Promise<readonly ScaMethod[]> {
  return (await read.find("customer", customerId))?.scaMethods ?? DEFAULT_METHODS;
}

/**
 * Takes the PSU from a bearer token. One that the provider issued after signing the customer in is
 * a first factor. One from an earlier payment can be refreshed for years, so it only names them.
 */
export async function withBearer(
  call: Call,
  wishes: Wishes,
): Promise<{ wishes: Wishes; isSignedIn: boolean }> {
  const { request, services, issuer, client } = call;
  const token = credentials(request, "bearer");
  if (!token) return { wishes, isSignedIn: false };
  const issued = await services.tokens.find(token);
  const access = issued ? undefined : await verifyBearer(services, issuer, request);
  const customerId = issued?.customerId ?? access?.customerId;
  const psuId = wishes.psuId ?? customerId;
  if ((issued?.clientId ?? access?.client.id) !== client.id || (customerId ?? psuId) !== psuId) {
    throw new BerlinError("TOKEN_INVALID", "is for another client or PSU", "Authorization");
  }
  return { wishes: { ...wishes, psuId }, isSignedIn: Boolean(issued?.customerId) };
}
