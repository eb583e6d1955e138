import type { Account } from "../../../engine/accounts/account.ts";
import { findAccounts } from "../../../engine/accounts/directory.ts";
import type { Identifier, IdentifierType } from "../../../engine/accounts/identifiers.ts";
import { normalised } from "../../../engine/payments/particulars.ts";
import type { Handlers, Self } from "../flow/participant.ts";
import { OTHER_DFSP } from "../settings.ts";
import { UNKNOWN_PARTY } from "../wire/errors.ts";
import type { PartyIdInfo } from "../wire/fields.ts";
import { back, type Envelope, message, refusal } from "../wire/message.ts";

const IDENTIFIERS: Record<PartyIdInfo["partyIdType"], readonly IdentifierType[]> = {
  MSISDN: ["msisdn"],
  EMAIL: ["emailaddress"],
  PERSONAL_ID: ["consumerno"],
  BUSINESS: ["organisationid"],
  DEVICE: ["storeid"],
  ACCOUNT_ID: ["accountid", "walletid", "bankaccountno", "sortCodeAccountNumber"],
  IBAN: ["iban"],
  ALIAS: ["identityalias", "username"],
  CONSENT: [],
  THIRD_PARTY_LINK: [],
};

const USER_IDENTIFIERS: readonly IdentifierType[] = [
  "username",
  "msisdn",
  "emailaddress",
  "accountid",
];

/** The sandbox's two DFSPs share one engine. An account's `bankname` puts it at the second. */
export function dfspOf({ scheme }: Self, { identifiers }: Account): string {
  return scheme.hasHub && identifiers.bankname === OTHER_DFSP ? OTHER_DFSP : scheme.dfspId;
}

/** A party's id as an identifier of the first type that it can stand for. */
export function identifierOf({
  partyIdType,
  partyIdentifier,
}: PartyIdInfo): Identifier | undefined {
  const [type] = IDENTIFIERS[partyIdType];
  return type && normalised({ type, value: partyIdentifier });
}

export function partyIn({ type, id, subId }: Envelope): PartyIdInfo {
  return {
    partyIdType: type as PartyIdInfo["partyIdType"],
    partyIdentifier: id,
    partySubIdOrType: subId,
  };
}

/** The party's open accounts at any DFSP of this server. A sub-id names a category or a currency. */
export async function accountsOfParty(self: Self, party: PartyIdInfo): Promise<Account[]> {
  const { partyIdType, partyIdentifier, partySubIdOrType: subId } = party;
  const accounts = await accountsWith(self, IDENTIFIERS[partyIdType], partyIdentifier);
  return accounts.filter(
    ({ state, currency, identifiers }) =>
      state !== "closed" &&
      (subId === undefined || subId === currency || subId === identifiers.accountcategory),
  );
}

/** None if the party is said to be at another DFSP, where the same id may be somebody else's. */
export async function ownAccountsOfParty(self: Self, party: PartyIdInfo): Promise<Account[]> {
  if ((party.fspId ?? self.id) !== self.id) return [];
  return (await accountsOfParty(self, party)).filter(
    (account) => dfspOf(self, account) === self.id,
  );
}

/** The customer whom a PISP names, and the accounts here that the customer can link alone. */
export async function findUser(
  self: Self,
  userId: string,
): Promise<{ customerId: string; accounts: Account[] } | undefined> {
  const { read } = self.services.engine;
  const customerId =
    (await read.find("customer", userId))?.id ??
    (await accountsWith(self, USER_IDENTIFIERS, userId))[0]?.customerId;
  if (customerId === undefined) return undefined;
  const accounts = (await read.accountsSignedBy(customerId)).filter(
    (account) =>
      account.state !== "closed" &&
      account.approvalsRequired === 1 &&
      dfspOf(self, account) === self.id,
  );
  return accounts.length > 0 ? { customerId, accounts } : undefined;
}

export function partyName({ name }: Account): string {
  return name.slice(0, 128).toWellFormed();
}

export const partyHandlers: Handlers = {
  async "GET /parties/:type/:id/:subId?"(self, request) {
    const [account] = await ownAccountsOfParty(self, partyIn(request));
    if (!account) return self.steps.send(refusal(request, UNKNOWN_PARTY));
    const party = {
      partyIdInfo: { ...partyIn(request), fspId: self.id },
      name: partyName(account),
    };
    return self.steps.send(message(back(request), "PUT /parties/:type/:id/:subId?", { party }));
  },

  async "GET /accounts/:id"(self, request) {
    const user = await findUser(self, request.id);
    if (!user) return self.steps.send(refusal(request, ["6205", "No accounts were found"]));
    // Nobody has authenticated yet, so the list gives away no name and no account number.
    const accounts = user.accounts.map(({ id, currency }) => ({
      accountNickname: `${currency} account`,
      address: id,
      // The OpenAPI files require this, although they do not describe it.
      id,
      currency,
    }));
    // v1.0 names the list `accountList`, and Mojaloop's own services `accounts`.
    return self.steps.send(
      message(back(request), "PUT /accounts/:id", { accountList: accounts, accounts }),
    );
  },
};

async function accountsWith(
  { services }: Self,
  types: readonly IdentifierType[],
  value: string,
): Promise<Account[]> {
  const { read } = services.engine;
  for (const type of types) {
    const found = await findAccounts(read, [{ type, value }]);
    const accounts = await Promise.all(found.map(({ id }) => read.find("account", id)));
    if (accounts.length > 0) return accounts.filter((account) => account !== undefined);
  }
  return [];
}
