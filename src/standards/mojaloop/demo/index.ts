import assert from "node:assert/strict";
import {
  GenericKey,
  MojaloopClient,
  MojaloopError,
  type MojaloopMoney,
} from "../../../client/index.ts";
import type { Stage } from "../../kit/demo.ts";

const show = ({ amount, currency }: MojaloopMoney): string => `${amount} ${currency}`;

export async function play(stage: Stage): Promise<void> {
  const { admin, strictClient } = stage;
  const pisp = new MojaloopClient({ ...strictClient, callbackKeys: "hub" });
  const receiver = await pisp.listen();
  try {
    await admin("PATCH", `/admin/clients/${strictClient.clientId}`, {
      mojaloopCallbackUrl: receiver.url,
    });
    await linkAndPay(pisp, stage);
  } finally {
    receiver.close();
  }
}

async function linkAndPay(pisp: MojaloopClient, stage: Stage): Promise<void> {
  const { admin, cast } = stage;
  const say = stage.narrator("Mojaloop: a PISP links an account and pays someone at another bank");
  const balances = (): Promise<string[]> =>
    Promise.all(
      Object.entries({ Alice: cast.payer, Dana: cast.elsewhere }).map(
        async ([name, { msisdn }]) => {
          const { balance } = await admin<{ balance: string }>(
            "GET",
            `/admin/accounts/msisdn/${msisdn}?currency=USD`,
          );
          return `${name} has ${balance} USD.`;
        },
      ),
    );

  const providers = await pisp.providers();
  const [dfspId = ""] = providers;
  const accounts = await pisp.accounts(dfspId, cast.payer.id);
  say(
    "With JWS both ways, the PISP asks the hub for banks, and Alice's bank for her accounts.",
    `Banks: ${providers.join(", ")}`,
    `Accounts: ${accounts.map(({ accountNickname }) => accountNickname).join(", ")}`,
  );

  const key = new GenericKey();
  const addresses = accounts
    .filter(({ currency }) => currency === "USD")
    .map(({ address }) => address);
  const pending = await pisp.beginLink({
    dfspId,
    userId: cast.payer.id,
    addresses,
    channel: "OTP",
  });
  const link = await pisp.completeLink(pending, cast.oneTimeCode, key);
  say(
    "Alice gives her one-time code, and her device registers a key.",
    `Consent ${link.consentId}: VERIFIED`,
  );

  const payee = await pisp.findParty("MSISDN", cast.elsewhere.msisdn);
  say(
    `The hub looks up ${cast.elsewhere.msisdn}.`,
    `${payee.name} at ${payee.partyIdInfo.fspId}`,
    ...(await balances()),
  );

  const request = {
    link,
    payee,
    amountType: "RECEIVE",
    amount: { amount: "20", currency: "USD" },
    expiration: new Date((await stage.now()) + 5 * 60_000),
  } as const;
  const terms = await pisp.requestTransfer(request);
  say(
    "Dana is to receive 20 USD, and her bank quotes for it.",
    `Alice pays ${show(terms.transferAmount)}, of which ${show(terms.fees)} are fees.`,
    `Challenge ${terms.challenge}`,
  );

  const { transactionState } = await pisp.approve(terms, key);
  assert.equal(transactionState, "COMPLETED");
  say(
    "Alice signs the challenge, and the hub commits the transfer.",
    transactionState,
    ...(await balances()),
  );

  const refusal = await pisp
    .approve(await pisp.requestTransfer(request), new GenericKey())
    .catch((error: unknown) => error);
  assert(refusal instanceof MojaloopError);
  say("Another device's signature moves nothing.", refusal.message);

  await pisp.unlink(link);
  const ended = await pisp.requestTransfer(request).catch((error: unknown) => error);
  assert(ended instanceof MojaloopError);
  say("Alice unlinks the account, and the next request is refused.", ended.message);
}
