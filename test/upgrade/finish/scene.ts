import { expect } from "vitest";
import { useReceiver } from "../../support/receiver.ts";
import { elementsOf } from "../answer.js";
import { corrected } from "../corrections.ts";
import { type Release, useUpgradedBank } from "../release.ts";
import { resumeCases } from "../resume.ts";

export type Scene = Awaited<ReturnType<typeof useScene>>;

const OPENING_BALANCE = 1000;

/** Today's server on what `work/` recorded. */
export async function useScene(release: Release) {
  const receiver = await useReceiver();
  const { bank, stored } = await useUpgradedBank(release, receiver.url);
  const onRails = async (): Promise<{ id: string; description?: string }[]> =>
    (await bank.admin("GET", "/admin/rails/payments")).body;

  return {
    bank,
    stored,
    receiver,
    release: corrected(release),
    cases: resumeCases(release.cases ?? {}, release),
    connection: { ...release.credentials.client, url: bank.url },
    onRails,

    /** What has left the case's payer, what has reached its payee, and what is held. */
    async moved(name: string) {
      const payer = await bank.account({ id: name });
      const payee = await bank.account({ id: `${name}-payee` });
      const less = (amount: number, other: number) => Number((amount - other).toFixed(2));
      const held = less(payer.balance, payer.available);
      const paid = `paid ${less(OPENING_BALANCE, payer.balance)}, received ${Number(payee.balance)}`;
      return held ? `${paid}, held ${held}` : paid;
    },

    /** Reports on the one payment that waits with this invoice, and returns its pacs.008. */
    async report(invoice: string, outcome = "debtor_settled") {
      const waiting = (await onRails()).filter((it) => it.description === `Invoice ${invoice}`);
      expect(waiting).toHaveLength(1);
      const path = `/admin/rails/payments/${waiting[0]?.id}`;
      const { text } = await bank.admin("GET", `${path}/pacs.008`);
      expect((await bank.admin("POST", path, { outcome })).status).toBe(200);
      const fields = elementsOf(text).map((each) => each.replace("CdtTrfTxInf/", ""));
      return Object.fromEntries(fields.map((each) => each.split(/=(?!")/)));
    },

    /** Plays the customer through a redirect, and returns the address that they come back to. */
    async authorize(url: string, customer: string): Promise<string> {
      const asked = { url, customer, decision: "approve" };
      const { status, text, body } = await bank.admin("POST", "/sandbox/authorize", asked);
      expect(status, text).toBe(200);
      return body.redirect;
    },

    callbacks: (name: string) =>
      receiver.received.filter(({ path }) => path === `/refused/${name}`),
    callbackUrl: (name: string) => `${receiver.url}/refused/${name}`,
  };
}
