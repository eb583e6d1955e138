// A pain.001 is paid once, whatever request carries it.
import { describe, expect, test } from "vitest";
import { BerlinClient, UaeClient } from "../../src/client/index.ts";
import { useBank } from "../support/bank.ts";
import { addHolder, newIban } from "../support/payers.ts";
import { paymentFile } from "../uae/fixtures/v2.ts";
import { connect, type Holder, pushUae } from "./fixtures/agreements.ts";

const bank = await useBank();

const sameIdFile = (debtor, transfers) => paymentFile(debtor, transfers, undefined, "PAYROLL");

type File = ReturnType<typeof paymentFile>;

/** Uploads a file, and returns how its customer answers. */
const UPLOADERS = {
  async berlin(options, payer: Holder, { xml }: File) {
    const berlin = new BerlinClient(options);
    const made = await berlin.payBulk(xml, {
      psuIpAddress: "192.0.2.1",
      product: "cross-border-credit-transfers",
      approach: "redirect",
      redirectUri: options.redirectUris[0],
    });
    return async (decision = "approve") => {
      const url = made._links.scaRedirect?.href;
      await bank.admin("POST", "/sandbox/authorize", { url, customer: payer.id, decision });
      return berlin.statusReport(made);
    };
  },

  async uae(options, payer: Holder, { xml, terms }: File) {
    const uae = new UaeClient(options);
    const { ids, agree, url } = await pushUae(bank, uae, { FilePayment: terms });
    await uae.uploadFile(ids.ConsentId, xml);
    return async (decision = "approve") => {
      if (decision === "approve")
        await agree(payer).then(
          (tokens) => uae.payFile(tokens, ids),
          () => {},
        );
      else await bank.admin("POST", "/sandbox/authorize", { url, customer: payer.id, decision });
      return (await uae.getConsent(ids.ConsentId)).Data.Status;
    };
  },
};

const REFUSED = { berlin: /RJCT.*DU01/s, uae: /Rejected/ };

describe.for(["berlin", "uae"] as const)("%s", (standard) => {
  async function begin(settings = {}) {
    const [options, payer] = [await connect(bank, standard, settings), await addHolder(bank)];
    const file = sameIdFile(payer, [[{ iban: newIban() }, 10]]);
    const upload = (given = file, from = payer, as = options) =>
      UPLOADERS[standard](as, from, given);
    const count = `SELECT count(*)::int FROM payments JOIN accounts ON accounts.id = debtor_id
      WHERE customer_id = $1 AND status = 'completed'`;
    const paid = async ({ id } = payer) => (await bank.sql(count, [id]))[0].count;
    return { payer, file, upload, paid };
  }

  test("refuses a file whose MsgId has been authorised, even with other content", async () => {
    const { payer, upload, paid } = await begin();
    await (await upload())();
    for (const amount of [10, 11]) {
      const again = upload(sameIdFile(payer, [[{ iban: newIban() }, amount]]));
      // The UAE's consent may leave the account to its customer, and then ends at the bank.
      const outcome = await again.then(
        (answer) => answer(),
        ({ message }) => message,
      );
      expect(outcome).toMatch(standard === "berlin" ? /MsgId/ : /MsgId|Rejected/);
    }
    expect(await paid()).toBe(1);
  });

  test("rejects the second of two uploads when its customer approves it too", async () => {
    const { upload, paid } = await begin();
    const [first, second] = [await upload(), await upload()];
    await first();
    expect(await second()).toMatch(REFUSED[standard]);
    expect(await paid()).toBe(1);
  });

  test("pays one of four that are approved at the same moment", async () => {
    const { upload, paid } = await begin();
    const answers = await Promise.all([1, 2, 3, 4].map(() => upload()));
    await Promise.all(answers.map((answer) => answer()));
    expect(await paid()).toBe(1);
  });

  test("takes a file again that its customer declined", async () => {
    const { upload, paid } = await begin();
    await (await upload())("reject");
    await (await upload())();
    expect(await paid()).toBe(1);
  });

  test("takes the same MsgId for another debtor, and from another client", async () => {
    const { payer, file, upload, paid } = await begin();
    const other = await addHolder(bank);
    await (await upload())();
    await (await upload(sameIdFile(other, [[payer, 10]]), other))();
    await (await upload(file, payer, await connect(bank, standard)))();
    expect([await paid(), await paid(other)]).toEqual([2, 1]);
  });

  test("pays a sample file again for a client with allowDuplicateFiles", async () => {
    const { upload, paid } = await begin({ allowDuplicateFiles: true });
    await (await upload())();
    await (await upload())();
    expect(await paid()).toBe(2);
  });
});
