import { expect, test } from "vitest";
import { UaeClient, UaeDraftClient } from "../../../src/client/index.ts";
import type { Scene } from "./scene.ts";

export const MOVED = {
  "uae-finished-file": "paid 10, received 10",
  "uae-expired-file": "paid 0, received 0",
  "uae-awaited-file": "paid 10, received 10",
  "uae-uploaded-file": "paid 10, received 10",
  "uae-half-signed-file": "paid 10, received 10",
  "uae-half-signed-release": "paid 10, received 10",
  "uae-staged-file": "paid 0, received 0",
  "uae-dated-file": "paid 30, received 10",
  "uae-rails-file": "paid 10, received 10",
  "uae-revoked-file": "paid 0, received 0",
  "uae-rails": "paid 10, received 0",
  "uae-one-left": "paid 20, received 20",
  "uae-scheduled": "paid 10, received 10",
};

const optionsOf = ({ bank, connection }: Scene) => ({ ...connection, issuer: bank.issuers.uae });

/** The file's status, and then each transfer's. */
const statusesIn = async (client: UaeClient, id: string) =>
  (await client.getFileReport(id)).match(/(?<=<(Grp|Tx)Sts>)\w+/g);

export function onTheDay(scene: Scene) {
  const { bank, callbacks, callbackUrl, cases, moved, report } = scene;
  const client = new UaeClient(optionsOf(scene));
  const release = (name: string, key?: string) => {
    const { tokens, ConsentId } = cases[name];
    return client.payFile(tokens, { ConsentId, PaymentPurposeCode: "SAL" }, key);
  };
  async function expectOneRelease(name: string) {
    expect(await moved(name)).toBe("paid 0, received 0");
    const { PaymentId } = await release(name);
    await expect.poll(() => statusesIn(client, PaymentId)).toEqual(["ACSC", "ACCC"]);
    await expect(release(name)).rejects.toThrow("is used up");
  }

  test("a consent without a file takes its file, and pays it once", async () => {
    const { ConsentId, xml } = cases["uae-awaited-file"];
    await expect(release("uae-awaited-file")).rejects.toThrow("has no file yet");
    await client.uploadFile(ConsentId, xml);
    await expectOneRelease("uae-awaited-file");
  });

  test("an uploaded file is paid once", () => expectOneRelease("uae-uploaded-file"));

  test.for(["uae-half-signed-file", "uae-half-signed-release"])(
    "%s is paid only when its second signatory has agreed",
    async (name) => {
      const PaymentId = cases[name].PaymentId ?? (await release(name)).PaymentId;
      expect(await moved(name)).toBe("paid 0, received 0");
      await bank.decide({ id: `${name}-ben` });
      await expect.poll(() => statusesIn(client, PaymentId)).toEqual(["ACSC", "ACCC"]);
    },
  );

  test("a released file is the answer to its key", async () => {
    const { key, PaymentId } = cases["uae-dated-file"];
    expect((await release("uae-dated-file", key)).PaymentId).toBe(PaymentId);
    expect((await client.findFilePayment(key)).PaymentId).toBe(PaymentId);
    expect(await moved("uae-dated-file")).toBe("paid 0, received 0");
  });

  test("an expired consent's file is not paid", async () => {
    await expect(release("uae-expired-file")).rejects.toMatchObject({ status: 401 });
  });

  test("a file's payment that the rails reject gives its money back", async () => {
    expect(await moved("uae-rails-file")).toBe("paid 10, received 10, held 20");
    await report("uae-rails-file-2", "rejected");
    const { PaymentId } = cases["uae-rails-file"];
    expect(await statusesIn(client, PaymentId)).toEqual(["PART", "ACCC", "RJCT"]);
  });

  test("a payment on the rails is settled, and its events follow those that waited", async () => {
    await report("uae-rails");
    const opened = () =>
      callbacks("uae-rails").map(async ({ headers: { authorization }, text: body }) => {
        const { Data } = await client.openEvent({
          url: callbackUrl("uae-rails"),
          authorization,
          body,
        });
        return Data.Status;
      });
    await expect
      .poll(async () => (await Promise.all(opened())).sort())
      .toEqual([
        "AcceptedSettlementCompleted",
        "Authorized",
        "AwaitingAuthorization",
        "Consumed",
        "Pending",
      ]);
  });

  test("a consent with one payment left pays once more, with a refreshed token", async () => {
    const { tokens, body } = cases["uae-one-left"];
    const pay = () => client.pay({ ...tokens, accessToken: "", expiresAt: 0 }, body);
    await pay();
    await expect(pay()).rejects.toThrow("is used up");
  });
}

export function aMonthLater(scene: Scene) {
  const { cases, report } = scene;
  const client = new UaeClient(optionsOf(scene));

  test("a dated file has been paid, and its payment to another bank has its references", async () => {
    expect(await report("uae-dated-file-2")).toMatchObject({
      "PmtId/EndToEndId": "uae-dated-file-2",
      "Cdtr/Nm": "Creditor uae-dated-file-2",
      "RmtInf/Ustrd": "Invoice uae-dated-file-2",
    });
    const { PaymentId } = cases["uae-dated-file"];
    expect(await statusesIn(client, PaymentId)).toEqual(["ACSC", "ACCC", "ACSC"]);
  });

  test("a consent that its customer never answered has expired", async () => {
    const { Data } = await client.getConsent(cases["uae-staged-file"].ConsentId);
    expect(Data.Status).toBe("Expired");
  });

  test("a scheduled payment has been made", async () => {
    const draft = new UaeDraftClient(optionsOf(scene));
    const { PaymentStatus } = await draft.getPayment(cases["uae-scheduled"].PaymentId);
    expect(PaymentStatus).toBe("AcceptedCreditSettlementCompleted");
  });
}
