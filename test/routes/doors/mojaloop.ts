import { randomUUID } from "node:crypto";
import { createSigner } from "../../../src/client/mojaloop/signatures.ts";
import { type Door, type Workshop, withHeaders } from "../door.ts";
import { pathOf } from "../wire.ts";

// What the Third Party API lets a PISP send.
const FOR_PISPS =
  /^GET .*\/(services|accounts|parties|consent\w+|transactions)\/|^POST .*\/(consentRequests|transactions)$|^PATCH .*\/consentRequests\/|^(PUT|DELETE) .*\/(consents|authorizations)\//;

export async function mojaloopDoor({ bank, addClient }: Workshop): Promise<Door> {
  const mojaloopCallbackUrl = `${bank.url}/sandbox/inbox/mojaloop`;
  const pisp = await addClient({ strict: true, mojaloopCallbackUrl });
  const dfsp = await addClient({ strict: true, mojaloopCallbackUrl, mojaloop: { role: "dfsp" } });
  const signers = new Map([pisp, dfsp].map((it) => [it, createSigner(it.privateJwk)]));
  const { dfspId } = bank.mojaloop;
  const partyIdInfo = { partyIdType: "MSISDN", partyIdentifier: "+44012345678", fspId: dfspId };

  return {
    open: /jwks\.json$/,
    // A signature by another client's key is 400 with error 3105.
    turnsAway: ({ status, text }) => [401, 403].includes(status) || text.includes('"3105"'),
    recipe({ url }) {
      const [, , resource] = url.split("/");
      const isFspiop = /^(participants|parties|quotes|transfers|services)$/.test(resource);
      const type = `application/vnd.interoperability.${isFspiop ? resource : "thirdparty"}+json`;
      const names = {
        services: "THIRD_PARTY_DFSP",
        accounts: "demo-alice",
        parties: "+44012345678",
      };
      return {
        values: {
          ...{ id: names[resource] ?? randomUUID(), partyIdInfo, userId: "demo-alice" },
          ...{ callbackUri: pisp.redirectUris[0], payerFsp: dfsp.clientId, payeeFsp: dfspId },
        },
        headers: {
          accept: `${type};version=1`,
          "content-type": `${type};version=1.0`,
          date: new Date().toUTCString(),
          "fspiop-destination": dfspId,
        },
      };
    },
    /** Everyone claims to be the owner, except a PISP that plays a DFSP under its own name. */
    async sign(draft, caller, route) {
      const owner = FOR_PISPS.test(`${route.method} ${route.url}`) ? pisp : dfsp;
      const isPispAsDfsp = caller === "the wrong role" && owner === dfsp;
      const signer = { owner, "another client": owner === pisp ? dfsp : pisp }[caller];
      const named = withHeaders(draft, {
        "fspiop-source": (isPispAsDfsp ? pisp : owner).clientId,
        "fspiop-uri": pathOf(route, draft).replace("/mojaloop", ""),
        "fspiop-http-method": route.method,
        authorization: caller === "the wrong role" ? `Bearer ${bank.adminToken}` : undefined,
      });
      const sign = signers.get(isPispAsDfsp ? pisp : signer);
      const signature = await sign?.(Object.fromEntries(named.headers), draft.text);
      return withHeaders(named, { "fspiop-signature": signature });
    },
  };
}
