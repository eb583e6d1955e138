import { randomInt } from "node:crypto";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { thirdParty } from "../support/oauth.ts";

const bank = await useBank();

test.each([
  ["strictClient", "private_key_jwt", true],
  ["strictClient", "tls_client_auth", true],
  ["client", "private_key_jwt", false],
] as const)("%s with %s confirms funds after a redirect", async (who, authentication, hybrid) => {
  const tpp = await thirdParty(bank, "uk", bank[who], { authentication, hybrid });
  const Identification = `${randomInt(1e13, 1e14)}`;
  const customer = await bank.addCustomer({
    identifiers: { sortCodeAccountNumber: Identification },
  });
  const post = (path, token, Data) =>
    send("POST", `${tpp.url}/open-banking/v3.1/cbpii/${path}`, {
      body: { Data },
      headers: { authorization: `Bearer ${token}` },
      dispatcher: tpp.dispatcher,
    });

  const DebtorAccount = { SchemeName: "UK.OBIE.SortCodeAccountNumber", Identification };
  const created = await post(
    "funds-confirmation-consents",
    await tpp.ownToken("fundsconfirmations"),
    { DebtorAccount },
  );
  const { ConsentId } = created.body.Data;
  const claims = JSON.stringify({ id_token: { openbanking_intent_id: { value: ConsentId } } });
  const tokens = await tpp.authorize({ scope: "openid fundsconfirmations", claims }, customer);
  expect(tokens.claims()).toMatchObject({
    sub: customer.id,
    openbanking_intent_id: ConsentId,
    acr: "urn:openbanking:psd2:sca",
  });

  const InstructedAmount = { Amount: "100.00", Currency: "GBP" };
  const answer = await post("funds-confirmations", tokens.access_token, {
    ConsentId,
    Reference: "r",
    InstructedAmount,
  });
  expect(answer).toMatchObject({ status: 201, body: { Data: { FundsAvailable: true } } });
});
