import { normaliseMsisdn } from "../../../engine/accounts/spelling.ts";
import { accountsOfParty, dfspOf, partyIn } from "../dfsp/parties.ts";
import { type Handlers, keyOf, type Self } from "../flow/participant.ts";
import { callbackUrlOf, OTHER_DFSP, settingsOf } from "../settings.ts";
import { UNKNOWN_PARTY } from "../wire/errors.ts";
import { back, type Envelope, type Message, message, refusal } from "../wire/message.ts";

/** The DFSP that has registered a party with the hub. */
interface Listing {
  readonly fspId?: string;
}

export async function isDfsp({ scheme, services }: Self, id: string): Promise<boolean> {
  if (id === scheme.dfspId || id === OTHER_DFSP) return true;
  const client = await services.clients.findEnabled(id);
  return settingsOf(client).role === "dfsp" && callbackUrlOf(client) !== undefined;
}

function fromHub(self: Self, request: Envelope): Envelope {
  return { ...back(request), source: self.id };
}

export const directoryHandlers: Handlers = {
  async "GET /services/:id"(self, request) {
    if (request.id !== "THIRD_PARTY_DFSP") {
      return self.steps.send(
        refusal(request, ["3200", "The only service type is THIRD_PARTY_DFSP"], self.id),
      );
    }
    const registered = await self.services.clients.idsWith({ mojaloop: { role: "dfsp" } });
    const providers = [self.scheme.dfspId, OTHER_DFSP, ...registered].slice(0, 256);
    return self.steps.send(message(fromHub(self, request), "PUT /services/:id", { providers }));
  },

  async "GET /parties/:type/:id/:subId?"(self, request) {
    const destination =
      (await hostOf(self, request)) ??
      (await self.steps.read<Listing>(await listingKey(self, request)))?.fspId;
    self.steps.send(
      destination ? { ...request, destination } : refusal(request, UNKNOWN_PARTY, self.id),
    );
  },

  "POST /participants/:type/:id/:subId?": (self, request) =>
    list(self, request, request.body.fspId),
  "DELETE /participants/:type/:id/:subId?": (self, request) => list(self, request, undefined),
};

/** A phone number that was once listed as it was typed keeps that listing until it is removed. */
async function listingKey(self: Self, { type = "", id, subId }: Envelope): Promise<string> {
  const keyFor = (name: string): string =>
    keyOf(self, "party", JSON.stringify([type, name, subId]));
  if (type !== "MSISDN") return keyFor(id);
  const [typed, normal] = [keyFor(id.replace(/^\+/, "")), keyFor(normaliseMsisdn(id))];
  return typed !== normal && (await self.steps.read<Listing>(typed))?.fspId ? typed : normal;
}

async function hostOf(self: Self, request: Envelope): Promise<string | undefined> {
  const [account] = await accountsOfParty(self, partyIn(request));
  return account && dfspOf(self, account);
}

/** A DFSP lists and removes only its own parties. */
async function list(self: Self, request: Message, fspId: string | undefined): Promise<void> {
  return self.steps.take<Listing>(await listingKey(self, request), async (listing) => {
    const holder = (await hostOf(self, request)) ?? listing?.fspId;
    if ([holder, fspId].some((each) => each !== undefined && each !== request.source)) {
      return { send: [refusal(request, ["3003", "The party belongs to another DFSP"], self.id)] };
    }
    return {
      state: { fspId },
      send: [message(fromHub(self, request), "PUT /participants/:type/:id/:subId?", { fspId })],
    };
  });
}
