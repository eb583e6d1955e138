// Finishes what `work/basics.js` recorded, which every release holds.
import { createPrivateKey } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import {
  BerlinClient,
  GenericKey,
  GsmaClient,
  MojaloopClient,
  UaeClient,
  UkClient,
} from "../../../src/client/index.ts";
import { openConsole } from "../../support/console.ts";
import type { Scene } from "./scene.ts";

function toolsOf({ bank, connection }: Scene) {
  return {
    gsma: new GsmaClient(connection),
    uk: new UkClient({ ...connection, issuer: bank.issuers.uk }),
    uae: new UaeClient({ ...connection, issuer: bank.issuers.uae }),
    berlin: new BerlinClient(connection),
    takings: async (standard: string) => (await bank.account({ id: `${standard}-payee` })).balance,
  };
}

export function onTheDay(scene: Scene) {
  const { bank, connection, receiver, release, stored } = scene;
  const { berlin, gsma, takings, uae, uk } = toolsOf(scene);
  const refreshed = (tokens: object) => ({ accessToken: "", ...tokens, expiresAt: 0 });
  const bodiesAt = (method: string, ending: string) => () =>
    receiver.received
      .filter((each) => each.method === method && each.path.endsWith(ending))
      .map(({ body }) => body);

  test("the books verify, and the demos' customers have what they had", async () => {
    await bank.expectBooksToBalance();
    for (const customer of release.demoCustomers) {
      const { body } = await bank.admin("GET", `/admin/customers/${customer.id}`);
      expect(body).toMatchObject(customer);
    }
  });

  test("every payment and consent has its page in the console", async () => {
    const operator = await openConsole(bank);
    for (const [kind, ids] of Object.entries(stored)) {
      expect(ids.length).toBeGreaterThan(10);
      for (const id of ids) await operator.html(`/console/${kind}/${id}`);
    }
  });

  test("a GSMA payment reads back, and its correlation id does not pay again", async () => {
    const { body, correlationId, answer } = release.gsma.paid;
    expect(await gsma.transaction(answer.transactionReference)).toMatchObject(answer);
    expect(await (await gsma.resume(correlationId))?.result()).toMatchObject(answer);
    await expect(gsma.createTransaction(body, { correlationId })).rejects.toMatchObject({
      code: "DuplicateRequest",
    });
    expect(await takings("gsma")).toBe("3.00");
  });

  test("a callback that was waiting is delivered", async () => {
    await expect
      .poll(bodiesAt("PUT", "/refused"))
      .toMatchObject([{ transactionReference: release.gsma.uncalled }]);
  });

  test("a payment that awaited approval is made when the customer agrees", async () => {
    const { shop, correlationId } = release.gsma.asked;
    await bank.decide({ id: "gsma-payer" });
    const request = await new GsmaClient({ ...shop, url: bank.url }).resume(correlationId);
    expect(await request?.result()).toMatchObject({ transactionStatus: "completed" });
    expect(await takings("gsma")).toBe("7.00");
  });

  test("a UK payment reads back, its key does not pay again and its allowance stays used", async () => {
    const { consent, instruction, idempotencyKey, answer } = release.uk.paid;
    const tokens = refreshed(release.uk.paid.tokens);
    expect(await uk.payments.getOrder(answer)).toMatchObject(answer);
    const again = await uk.payments.pay(tokens, consent, instruction, { idempotencyKey });
    expect(again.id).toBe(answer.id);
    await expect(uk.payments.pay(tokens, consent, instruction)).rejects.toThrow("PeriodicLimits");
    expect(await takings("uk")).toBe("6.00");
  });

  test("a UAE payment reads back, its key does not pay again and a granted consent pays", async () => {
    const { paid, authorised } = release.uae;
    expect(await uae.findPayment(paid.key)).toMatchObject({
      ...paid.answer,
      Status: expect.stringMatching(/^Accepted/),
    });
    const again = await uae.pay(refreshed(paid.tokens), paid.body, paid.key);
    expect([again.PaymentId, await takings("uae")]).toEqual([paid.answer.PaymentId, "1.00"]);
    await uae.pay(refreshed(authorised.tokens), authorised.body);
    expect(await takings("uae")).toBe("3.00");
  });

  test("a Berlin payment reads back, its id does not pay again and a challenge is answered", async () => {
    const { paid, challenged } = release.berlin;
    expect((await berlin.status(paid.payment)).transactionStatus).toBe("ACCC");
    expect((await berlin.pay(paid.body, paid.order)).paymentId).toBe(paid.payment.paymentId);
    await berlin.sendCode(challenged.challenge, "123456");
    expect((await berlin.status(challenged.payment)).transactionStatus).toBe("ACCC");
    expect(await takings("berlin")).toBe("3.00");
  });

  test("a Mojaloop transfer whose money was held completes, and an unsigned one is signed", async () => {
    const { link, privateKey, paid, held, unsigned } = release.mojaloop;
    await expect
      .poll(bodiesAt("PATCH", held.transactionRequestId))
      .toMatchObject([{ transactionState: "COMPLETED" }]);

    const pisp = new MojaloopClient(connection);
    const { url, close } = await pisp.listen();
    onTestFinished(close);
    await bank.admin("PATCH", `/admin/clients/${connection.clientId}`, {
      mojaloopCallbackUrl: url,
    });
    expect(await pisp.status(link.dfspId, paid.transactionRequestId)).toMatchObject({
      transactionRequestState: "ACCEPTED",
    });
    const key = new GenericKey(createPrivateKey({ key: privateKey, format: "jwk" }));
    expect((await pisp.approve(unsigned, key)).transactionState).toBe("COMPLETED");
    await expect.poll(() => takings("mojaloop")).toBe("700.00");
  });
}

export function fourDaysLater(scene: Scene) {
  const { release } = scene;
  const { berlin, takings, uk } = toolsOf(scene);

  test("scheduled payments have been made on their day", async () => {
    expect([await takings("uk"), await takings("berlin")]).toEqual(["106.00", "103.00"]);
    expect((await berlin.status(release.berlin.scheduled)).transactionStatus).toBe("ACCC");
    expect((await uk.payments.getDetails(release.uk.scheduled)).at(-1)?.Status).toBe("ACCC");
  });
}
