import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { addHolder, newIban, uaeTpp } from "./fixtures/tpp.ts";
import { conforming, published } from "./fixtures/v2.ts";

const bank = await useBank();
const tpp = await uaeTpp(bank, "v2.1");
const token = await tpp.ownToken("confirmation-of-payee");
const check = conforming(published("confirmation-of-payee"));

const ask = (path: string, Identification: string, Name?: object, using = token) =>
  check(
    "POST",
    path,
    tpp.call(using, "POST", `/open-finance/confirmation-of-payee/v2.1${path}`, {
      Data: { SchemeName: "IBAN", Identification, Name },
    }),
  );

const latin = await addHolder(bank, { name: "Mariam Al Zaabi" });
const arabic = await addHolder(bank, { name: "فاطمة أحمد" });

test.each([
  ["MARIAM AL-ZAABI ", "Yes", latin],
  ["Maríam Alzaabi", "Yes", latin],
  ["فاطِمه احمد", "Yes", arabic],
  ["Maryam Al Zaabi", "Partial", latin],
  ["Zaabi, M.", "Partial", latin],
  ["M A Z", "No", latin],
  ["Mariam", "No", latin],
  ["Omar Haddad", "No", latin],
  ["...", "No", latin],
])(
  "the name %s is a %s, and only a partial match shows the mask",
  async (FullName, match, { iban }) => {
    expect((await ask("/confirmation", iban, { FullName })).data).toEqual({
      NameMatchIndicator: `ConfirmationOfPayee.${match}`,
      MaskedName: match === "Partial" ? "M***** A* Z****" : undefined,
    });
  },
);

test("an unknown IBAN gets an empty answer, and a bad request names its fault", async () => {
  const Name = { BusinessName: "Desert Gym" };
  expect((await ask("/confirmation", newIban(), Name)).status).toBe(204);
  expect((await ask("/confirmation", "AE00", Name)).error.Path).toBe("Data.Identification");
  expect((await ask("/confirmation", latin.iban, { ...Name, FullName: "Both" })).error.Path).toBe(
    "Data.Name",
  );
  expect((await ask("/confirmation", latin.iban, Name, tpp.own)).error.Code).toBe(
    "AccessToken.InvalidScope",
  );
  expect((await tpp.call(token, "GET", "/payment-consents/any")).status).toBe(403);
});

test("discovery leads to this bank for its own IBANs", async () => {
  const { DiscoveryEndpointUrl, ResourceServerUrl } = (await ask("/discovery", latin.iban)).data;
  expect([(await send("GET", DiscoveryEndpointUrl)).body.issuer, ResourceServerUrl]).toEqual([
    tpp.issuer,
    bank.url,
  ]);
  expect((await ask("/discovery", newIban())).status).toBe(404);
});
