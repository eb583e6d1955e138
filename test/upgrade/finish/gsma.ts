import { expect, test } from "vitest";
import { GsmaClient } from "../../../src/client/index.ts";
import type { Scene } from "./scene.ts";

export const MOVED = {
  "gsma-finished-batch": "paid 10, received 10",
  "gsma-dated-batch": "paid 30, received 10",
  "gsma-unapproved-batch": "paid 30, received 30",
  "gsma-rails-batch": "paid 30, received 10",
  "gsma-empty-batch": "paid 0, received 0",
  "gsma-revoked-batch": "paid 0, received 0",
  "gsma-rails": "paid 10, received 0",
  "gsma-reversed": "paid 0, received 0",
  "gsma-held": "paid 10, received 10",
  "gsma-abandoned-hold": "paid 0, received 0",
  "gsma-half-signed": "paid 10, received 10",
  "gsma-exchange": "paid 20.1, received 26",
  "gsma-mandate": "paid 30, received 30",
  "gsma-link": "paid 20, received 20",
  "gsma-code": "paid 10, received 10",
};

export function onTheDay({ bank, callbacks, cases, connection, moved, report }: Scene) {
  const channel = new GsmaClient(connection);
  const clientOf = (name: string) => new GsmaClient({ ...cases[name].credentials, url: bank.url });
  const pay = async (body) => (await channel.createTransaction(body)).result();
  const bodies = (name: string) => () => callbacks(name).map(({ body }) => body);

  test("a finished batch's waiting callback is delivered", async () => {
    await expect
      .poll(bodies("gsma-finished-batch"))
      .toMatchObject([{ batchStatus: "completed", completedCount: 1, rejectionCount: 1 }]);
  });

  test("a dated batch waits, and its correlation id makes no second one", async () => {
    const { body, correlationId } = cases["gsma-dated-batch"];
    await expect(channel.createBatch(body, { correlationId })).rejects.toMatchObject({
      code: "DuplicateRequest",
    });
    expect(await moved("gsma-dated-batch")).toBe("paid 0, received 0");
  });

  test("a batch that awaited approval runs when it is approved, and only once", async () => {
    const { id } = cases["gsma-unapproved-batch"];
    const approve = async () => (await channel.approveBatch(id)).result();
    await approve();
    await expect
      .poll(() => channel.batch(id))
      .toMatchObject({ batchStatus: "completed", completedCount: 2, rejectionCount: 1 });
    await expect(approve()).rejects.toMatchObject({ code: "IncorrectState" });
  });

  test("a batch is completed, and called back, when the rails report on its payment", async () => {
    expect(await moved("gsma-rails-batch")).toBe("paid 10, received 10, held 20");
    await report("gsma-rails-batch");
    await expect
      .poll(bodies("gsma-rails-batch"))
      .toMatchObject([{ batchStatus: "completed", completedCount: 2 }]);
  });

  test("a payment on the rails is called back again when they report", async () => {
    await report("gsma-rails");
    await expect
      .poll(bodies("gsma-rails"))
      .toMatchObject([{ transactionStatus: "pending" }, { transactionStatus: "completed" }]);
  });

  test("only the rest of a partly reversed payment can be reversed", async () => {
    const reverse = async () => (await channel.reverse(cases["gsma-reversed"].reference)).result();
    expect(Number((await reverse()).amount)).toBe(20);
    await expect(reverse()).rejects.toMatchObject({ code: "IncorrectState" });
  });

  test("a held payment is made when its client confirms it", async () => {
    const [client, { reference }] = [clientOf("gsma-held"), cases["gsma-held"]];
    expect(await moved("gsma-held")).toBe("paid 0, received 0, held 10");
    await (await client.updateTransaction(reference, "completed")).result();
    expect((await client.transaction(reference)).transactionStatus).toBe("completed");
  });

  test("a half-signed payment needs only its second signatory", async () => {
    expect(await bank.approvals("gsma-half-signed-ann")).toEqual([]);
    await bank.decide({ id: "gsma-half-signed-ben" });
    const request = await clientOf("gsma-half-signed").resume(
      cases["gsma-half-signed"].correlationId,
    );
    expect(await request?.result()).toMatchObject({ transactionStatus: "completed" });
  });

  test("an open quotation is paid at its rate, and a used one is not paid again", async () => {
    const { used, unused } = cases["gsma-exchange"];
    expect((await pay(unused)).transactionStatus).toBe("completed");
    await expect(pay(used)).rejects.toMatchObject({ code: "IncorrectState" });
  });

  test.for([
    ["gsma-mandate", "NoMandateAuthority"],
    ["gsma-code", "IncorrectState"],
  ])("%s pays once more, and then gives %s", async ([name, code]) => {
    expect((await pay(cases[name].body)).transactionStatus).toBe("completed");
    await expect(pay(cases[name].body)).rejects.toMatchObject({ code });
  });

  test("a link still pays", async () => {
    expect((await pay(cases["gsma-link"].body)).transactionStatus).toBe("completed");
  });
}

export function aMonthLater({ cases, connection, report }: Scene) {
  const channel = new GsmaClient(connection);

  test("a dated batch has run, and its payment to another bank has its references", async () => {
    expect(await report("gsma-dated-batch")).toMatchObject({
      "PmtId/EndToEndId": "E2E-gsma-dated-batch",
      "CdtrAgt/FinInstnId/BICFI": "OTHRDEFFXXX",
      "CdtrAcct/Id/IBAN": "DE02120300000000202051",
      "RmtInf/Ustrd": "Invoice gsma-dated-batch",
    });
    const { id } = cases["gsma-dated-batch"];
    await expect
      .poll(() => channel.batch(id))
      .toMatchObject({ batchStatus: "completed", completedCount: 2, rejectionCount: 1 });
    const [latest] = (await channel.batchCompletions(id)).items;
    expect(await channel.transaction(latest.transactionReference)).toMatchObject(
      cases["gsma-dated-batch"].body.transactions[2],
    );
  });

  test("a hold that nobody confirmed has run out", async () => {
    const { transactionStatus } = await channel.transaction(cases["gsma-abandoned-hold"].reference);
    expect(transactionStatus).toBe("failed");
  });
}
