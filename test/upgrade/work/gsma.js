import { load } from "../checkout.js";

const { GsmaClient } = await load("client/index.js");

const party = ({ id }) => [{ key: "accountid", value: id }];

const transfer = ({ payer, payee }, amount, more) => ({
  type: "transfer",
  amount,
  currency: "GBP",
  debitParty: party(payer),
  creditParty: party(payee),
  ...more,
});

const toOtherBank = (parties, amount) =>
  transfer(parties, amount, {
    creditParty: [
      { key: "iban", value: "DE02120300000000202051" },
      { key: "swiftbic", value: "OTHRDEFFXXX" },
    ],
    recipientKyc: { subjectName: { fullName: "Creditor Elsewhere" } },
    requestingOrganisationTransactionReference: `E2E-${parties.name}`,
    descriptionText: `Invoice ${parties.name}`,
    metadata: [{ key: "case", value: parties.name }],
  });

function toolsOf(scene) {
  const { bank } = scene;
  const channel = new GsmaClient({ ...bank.client, url: bank.url });
  const watch = (path) => scene.watch("gsma", `/1.2.0/mm${path}`);
  const made = async (request) => (await request).result();
  return {
    channel,
    watch,
    made,
    /** Also watches the payer's history. */
    add: (name, play, options) => {
      for (const list of ["transactions", "statemententries", "balance"]) {
        watch(`/accounts/accountid/${name}/${list}`);
      }
      return scene.add(name, play, options);
    },
    async pay(body, options) {
      const request = await channel.createTransaction(body, options);
      const { transactionReference } = await request.result();
      watch(`/transactions/${transactionReference}`);
      watch(`/requeststates/${request.state.serverCorrelationId}`);
      watch(`/responses/${request.correlationId}`);
      return transactionReference;
    },
    async batch(name, transactions, more) {
      const body = { batchTitle: name, transactions, ...more };
      const request = await channel.createBatch(body, { callbackUrl: scene.callbackUrl(name) });
      const id = request.state.objectReference;
      for (const rest of ["", "/completions", "/rejections"]) {
        watch(`/batchtransactions/${id}${rest}`);
      }
      watch(`/requeststates/${request.state.serverCorrelationId}`);
      return { id, body, correlationId: request.correlationId };
    },
    async addClient(settings) {
      const { clientId, clientSecret } = await bank.admin("POST", "/admin/clients", settings);
      const credentials = { clientId, clientSecret };
      return [new GsmaClient({ ...credentials, url: bank.url }), credentials];
    },
  };
}

export async function nineDaysEarlier(scene) {
  const { add, batch } = toolsOf(scene);
  await add("gsma-finished-batch", (it) =>
    batch(it.name, [transfer(it, "10"), transfer(it, "5000")]),
  );
}

export async function onTheLastDay(scene) {
  await addBatches(scene);
  await addPayments(scene);
  await addConsents(scene);
}

async function addBatches(scene) {
  const { add, batch } = toolsOf(scene);
  const toNobody = (it) => transfer({ ...it, payee: { id: "nobody" } }, "1");
  await add("gsma-dated-batch", async (it) =>
    batch(it.name, [transfer(it, "10"), toNobody(it), toOtherBank(it, "20")], {
      scheduledStartDate: await scene.inDays(3),
    }),
  );
  await add("gsma-unapproved-batch", (it) =>
    batch(it.name, [transfer(it, "10"), transfer(it, "5000"), transfer(it, "20")], {
      batchStatus: "created",
    }),
  );
  await add("gsma-rails-batch", (it) =>
    batch(it.name, [transfer(it, "10"), toOtherBank(it, "20")]),
  );
  await add("gsma-empty-batch", (it) => batch(it.name, [toNobody(it), transfer(it, "0")]));
  await add("gsma-revoked-batch", async (it) => {
    const scheduledStartDate = await scene.inDays(3);
    const revoked = await batch(it.name, [transfer(it, "10")], { scheduledStartDate });
    await scene.revoke(revoked.id);
    return revoked;
  });
}

async function addPayments(scene) {
  const { add, addClient, channel, made, pay, watch } = toolsOf(scene);
  await add("gsma-rails", async (it) => ({
    reference: await pay(toOtherBank(it, "10"), { callbackUrl: scene.callbackUrl(it.name) }),
  }));
  await add("gsma-reversed", async (it) => {
    const reference = await pay(transfer(it, "30"));
    const reversal = await made(channel.reverse(reference, { amount: "10", currency: "GBP" }));
    watch(`/transactions/${reversal.transactionReference}`);
    return { reference };
  });
  const [cautious, credentials] = await addClient({
    trustedChannel: true,
    gsma: { confirmation: "explicit" },
  });
  for (const name of ["gsma-held", "gsma-abandoned-hold"]) {
    await add(name, async (it) => {
      const { transactionReference } = await made(cautious.createTransaction(transfer(it, "10")));
      watch(`/transactions/${transactionReference}`);
      return { credentials, reference: transactionReference };
    });
  }
  await add(
    "gsma-half-signed",
    async (it) => {
      const [shop, credentials] = await addClient({ customerId: it.payee.id });
      const { correlationId } = await shop.createTransaction(transfer(it, "10"));
      await scene.bank.approvals.approve(it.signer);
      return { credentials, correlationId };
    },
    { isJoint: true },
  );
  await add(
    "gsma-exchange",
    async (it) => {
      const quote = async () => {
        const { debitParty, creditParty } = transfer(it);
        const asked = { debitParty, creditParty, requestAmount: "10", requestCurrency: "GBP" };
        const { quotationReference, quotes } = await made(channel.createQuotation(asked));
        watch(`/quotations/${quotationReference}`);
        const [{ quoteId }] = quotes;
        return transfer(it, "10", {
          type: "inttransfer",
          internationalTransferInformation: { originCountry: "GB", quotationReference, quoteId },
        });
      };
      const [used, unused] = [await quote(), await quote()];
      await pay(used);
      return { used, unused };
    },
    { payeeCurrency: "USD" },
  );
}

async function addConsents(scene) {
  const { add, channel, made, pay, watch } = toolsOf(scene);
  await add("gsma-mandate", async (it) => {
    const { mandateReference } = await made(
      channel.createMandate(
        { accountid: it.name },
        {
          payee: party(it.payee),
          startDate: (await scene.inDays(0)).slice(0, 10),
          amountLimit: "10",
          currency: "GBP",
          numberOfPayments: 3,
        },
      ),
    );
    watch(`/accounts/accountid/${it.name}/debitmandates/${mandateReference}`);
    const debitParty = [{ key: "mandatereference", value: mandateReference }];
    const body = transfer(it, "10", { type: "merchantpay", debitParty });
    await pay(body);
    await pay(body);
    return { body };
  });
  await add("gsma-link", async (it) => {
    const terms = { sourceAccountIdentifiers: party(it.payee), mode: "pull", status: "active" };
    const { linkReference } = await made(channel.createLink({ accountid: it.name }, terms));
    watch(`/accounts/accountid/${it.name}/links/${linkReference}`);
    const body = transfer(it, "10", { debitParty: [{ key: "linkref", value: linkReference }] });
    await pay(body);
    return { body };
  });
  await add("gsma-code", async (it) => {
    const terms = { amount: "10", currency: "GBP" };
    const { authorisationCode } = await made(channel.createCode({ accountid: it.name }, terms));
    watch(`/accounts/accountid/${it.name}/authorisationcodes`);
    watch(`/accounts/accountid/${it.name}/authorisationcodes/${authorisationCode}`);
    return { body: transfer(it, "10", { type: "merchantpay", oneTimeCode: authorisationCode }) };
  });
}
