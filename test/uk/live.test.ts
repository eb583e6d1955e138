import { setGlobalDispatcher } from "undici";
import { expect, test } from "vitest";
import { addLiveClient } from "../live/fixtures/clients.ts";
import { useLiveBank } from "../support/live.ts";
import { refusalOf } from "../support/uk.ts";
import { payer } from "./payer.ts";

const bank = await useLiveBank({ outboundAllow: undefined });
setGlobalDispatcher(bank.dispatcher);
const party = await payer(bank as never, "v4.0", await addLiveClient(bank));

// Nothing here causes an event, so these addresses are only judged.
test.each(["http://tpp.invalid/events", "https://127.0.0.1/events"])(
  "a live bank takes no subscription to %s",
  async (CallbackUrl) => {
    const body = { Data: { Version: "4.0", CallbackUrl } };
    expect(refusalOf(await party.call("POST", "/event-subscriptions", { body }))).toBe(
      "400 U002 Data.CallbackUrl",
    );
  },
);
