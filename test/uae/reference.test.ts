import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { wordsOf } from "../support/console.ts";
import { send } from "../support/http.ts";
import { creditor, multi, v2Scene } from "./fixtures/v2.ts";

const bank = await useBank();
const { gym, detail, consent } = await v2Scene(bank);
const { paths, components } = (await send("GET", `${bank.url}/docs/uae.json`)).body;
const ajv = new Ajv({ strict: false, validateFormats: false });

test("every operation that takes a message or a file describes it", () => {
  const bodies = Object.entries<object>(paths)
    .filter(([path]) => !path.includes("/rp/"))
    .flatMap(([path, methods]) =>
      Object.entries(methods)
        .filter(([method]) => ["post", "patch"].includes(method))
        .map(([, { requestBody }]) => [path, Object.keys(requestBody?.content ?? {})]),
    );
  expect(bodies).toHaveLength(8);
  expect(bodies).toEqual(
    bodies.map(([path]) => [path, [`application/${/file$/.test(`${path}`) ? "xml" : "jwt"}`]]),
  );
});

test("the v2.1 schemas take what the server takes", async () => {
  const { content } = paths["/open-finance/payment/v2.1/payments"].post.requestBody;
  const { message } = content["application/jwt"].schema.properties;
  const { Consent, ConsentInformation, PaymentInformation } = components.schemas;
  const information = { Initiation: creditor(gym) };
  expect([
    ajv.validate(message, await (await consent()).message(1, information)),
    ajv.validate(Consent, await detail()),
    ajv.validate(PaymentInformation, information),
    ajv.validate(ConsentInformation, information),
    ajv.validate(Consent, await detail(multi("FixedOnDemand", {}))),
  ]).toEqual([true, true, true, false, false]);
});

test("the page shows each schedule's fields under its type", async () => {
  expect(wordsOf((await send("GET", `${bank.url}/docs/uae`)).text)).toMatch(
    /If Type is FixedDefinedSchedule object Type .*? Schedule array of object, required/,
  );
});
