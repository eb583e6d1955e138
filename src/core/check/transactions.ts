import { expectEqual, NotServed, type Trial } from "./trial.ts";

/** The rules of the call that a core may leave out. */
export const TRANSACTION_CHECKS: Record<string, (trial: Trial) => Promise<void>> = {
  async "posted movements are listed, newest first and a page at a time"(trial) {
    const { core, unit, payer, payee } = trial;
    const list = async (after?: string): Promise<{ seen: unknown[]; next?: string }> => {
      const page = await core.transactions(payer, { limit: 1, after });
      if (!page) throw new NotServed("The core does not list transactions, which is optional");
      const seen = page.postings.map(({ paymentId: key, amount }) => ({ key, amount }));
      return { seen, next: page.next };
    };
    await list();
    const [out, back, held] = [trial.newKey(), trial.newKey(), trial.newKey()];
    await core.hold(out, trial.movement());
    await core.post(out);
    await core.hold(back, { ...trial.movement(unit, payee, payer), reverses: out });
    await core.post(back);
    await core.hold(held, trial.movement());
    const first = await list();
    expectEqual("the first page", first.seen, [{ key: back, amount: unit }]);
    expectEqual("the second page", (await list(first.next)).seen, [{ key: out, amount: -unit }]);
  },
};
