import { load } from "../checkout.js";

const { UkClient } = await load("client/index.js");

const SchemeName = "UK.OBIE.SortCodeAccountNumber";
const ELSEWHERE = { SchemeName, Identification: "08080021325698", Name: "Creditor Elsewhere" };

const gbp = (Amount) => ({ Amount, Currency: "GBP" });
const accountOf = (holder) => ({
  SchemeName,
  Identification: holder.sortCodeAccountNumber,
  Name: "Payee",
});

const references = ({ name }) => ({
  InstructionIdentification: `I-${name}`,
  EndToEndIdentification: `E2E-${name}`,
  RemittanceInformation: { Unstructured: [`Invoice ${name}`] },
});

const single = (it, more) => ({
  ...references(it),
  InstructedAmount: gbp("10.00"),
  CreditorAccount: accountOf(it.payee),
  ...more,
});

const toOtherBank = {
  CreditorAccount: ELSEWHERE,
  CreditorAgent: { SchemeName: "UK.OBIE.BICFI", Identification: "OTHRGB2LXXX" },
};

function toolsOf(scene, version = "v4.0") {
  const { bank } = scene;
  const client = new UkClient({ ...bank.client, url: bank.url, issuer: bank.issuers.uk, version });
  const watch = (path) => scene.watch("uk", `/open-banking/${version}/pisp/${path}`);

  async function stage([product, Data]) {
    const consent = await client.payments.createConsent(product, Data);
    watch(`${product}-consents/${consent.ConsentId}`);
    return { consent };
  }
  async function authorize(intent, signer) {
    const pending = await client.beginAuthorization(intent);
    const redirect = await bank.approvals.authorize(pending.url, signer);
    return client.completeAuthorization(pending, redirect);
  }
  async function grant({ signer }, asked) {
    const { consent } = await stage(asked);
    return { consent, tokens: await authorize(consent, signer) };
  }
  function watchOrder(order) {
    for (const rest of ["", "/payment-details"]) watch(`${order.product}s/${order.id}${rest}`);
    return order;
  }
  async function order(it, asked) {
    const { consent, tokens } = await grant(it, asked);
    return { consent, tokens, order: watchOrder(await client.payments.submit(tokens, consent)) };
  }
  return {
    ...{ client, stage, authorize, grant, order, watchOrder },
    immediate: (it, more) => ["domestic-payment", { Initiation: single(it, more) }],
    async dated(it, more) {
      const Initiation = single(it, { RequestedExecutionDateTime: await scene.inDays(3), ...more });
      return ["domestic-scheduled-payment", { Permission: "Create", Initiation }];
    },
    /** Four weekly payments from tomorrow: 5, 10, 10 and 15. */
    async weekly(it) {
      const Initiation = {
        MandateRelatedInformation: {
          Frequency: { Type: "WEEK" },
          FirstPaymentDateTime: await scene.inDays(1),
          FinalPaymentDateTime: await scene.inDays(22),
        },
        FirstPaymentAmount: gbp("5.00"),
        RecurringPaymentAmount: gbp("10.00"),
        FinalPaymentAmount: gbp("15.00"),
        CreditorAccount: accountOf(it.payee),
        RemittanceInformation: references(it).RemittanceInformation,
      };
      return ["domestic-standing-order", { Permission: "Create", Initiation }];
    },
  };
}

export async function nineDaysEarlier(scene) {
  const { dated, grant, order, stage, weekly } = toolsOf(scene);
  await scene.add("uk-weekly", async (it) => order(it, await weekly(it)));
  await scene.add("uk-finished", async (it) => order(it, await dated(it)));
  await scene.add("uk-refused", async (it) =>
    order(it, await dated(it, { InstructedAmount: gbp("5000.00") })),
  );
  await scene.add("uk-unanswered", async (it) => stage(await dated(it)));
  await scene.add("uk-lapsed", async (it) => grant(it, await dated(it)));
  // In v3.1, and without an end.
  await scene.add("uk-endless", async (it) => {
    const Initiation = {
      Frequency: "IntrvlDay:07",
      Reference: "Rent",
      FirstPaymentDateTime: await scene.inDays(1),
      FirstPaymentAmount: gbp("10.00"),
      CreditorAccount: accountOf(it.payee),
    };
    const asked = ["domestic-standing-order", { Permission: "Create", Initiation }];
    return toolsOf(scene, "v3.1").order(it, asked);
  });
}

export async function onTheLastDay(scene) {
  const { client, dated, grant, immediate, order, stage, weekly } = toolsOf(scene);
  const { add, bank } = scene;
  await add("uk-staged", async (it) => stage(await dated(it)));
  await add("uk-unposted", async (it) => grant(it, await dated(it)));
  await add("uk-unposted-weekly", async (it) => grant(it, await weekly(it)));
  await add("uk-unposted-immediate", (it) => grant(it, immediate(it)));
  await add("uk-never-posted", async (it) => grant(it, await dated(it)));
  await add("uk-half-signed", (it) => order(it, immediate(it)), { isJoint: true });
  await add("uk-half-signed-dated", async (it) => order(it, await dated(it)), { isJoint: true });
  await add("uk-half-signed-unposted", (it) => grant(it, immediate(it)), { isJoint: true });
  await add("uk-rails", (it) => order(it, immediate(it, toOtherBank)));
  await add("uk-dated-elsewhere", async (it) =>
    order(it, await dated(it, { CreditorAccount: ELSEWHERE })),
  );
  await add("uk-declined", async (it) => {
    const { consent } = await stage(await dated(it));
    const { url } = await client.beginAuthorization(consent);
    await bank.approvals.authorize(url, it.signer, { decision: "reject" });
    return { consent };
  });
  await addStandingConsents(scene);

  // The first revocation's events wait to be polled, and the second's to be delivered.
  for (const name of ["uk-revoked-polled", "uk-revoked"]) {
    await client.events.subscribe(
      name === "uk-revoked" ? { CallbackUrl: scene.callbackUrl(name) } : {},
    );
    await add(name, async (it) => {
      const revoked = await order(it, await dated(it));
      await scene.revoke(revoked.consent.ConsentId);
      return revoked;
    });
  }
  scene.watch("uk", "/open-banking/v4.0/event-subscriptions");
}

async function addStandingConsents(scene) {
  const { authorize, client, grant, watchOrder } = toolsOf(scene);
  await scene.add("uk-vrp-rails", async (it) => {
    const ControlParameters = {
      MaximumIndividualAmount: gbp("10.00"),
      PeriodicLimits: [{ PeriodType: "Month", PeriodAlignment: "Consent", ...gbp("20.00") }],
      VRPType: ["UK.OBIE.VRPType.Other"],
      PSUAuthenticationMethods: ["UK.OBIE.SCANotRequired"],
    };
    const Data = { ControlParameters, Initiation: { CreditorAccount: ELSEWHERE } };
    const { consent, tokens } = await grant(it, ["domestic-vrp", Data]);
    const instruction = { ...references(it), InstructedAmount: gbp("10.00") };
    const order = watchOrder(await client.payments.pay(tokens, consent, instruction));
    return { consent, tokens, order };
  });
  for (const name of ["uk-funds", "uk-funds-staged"]) {
    await scene.add(name, async ({ payer, signer }) => {
      const { ConsentId } = await client.createFundsConsent({ DebtorAccount: accountOf(payer) });
      scene.watch("ukFunds", `/open-banking/v4.0/cbpii/funds-confirmation-consents/${ConsentId}`);
      const tokens = name === "uk-funds" ? await authorize(ConsentId, signer) : undefined;
      return { ConsentId, tokens };
    });
  }
}
