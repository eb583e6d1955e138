import { isIP } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { Sender } from "../../src/delivery/sender.ts";
import { AddressGuard } from "../../src/live/address-guard.ts";
import { useLiveBank } from "../support/live.ts";
import { startReceiver } from "../support/receiver.ts";
import { addLiveClient, transfer } from "./fixtures/clients.ts";

// These addresses are only ever judged. The one thing connected to is the test's own receiver.
const PUBLIC = ["93.184.216.34", "2606:2800:220:1::1"];
const PRIVATE = [
  ...["127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1"],
  ...["198.18.0.1", "192.0.0.1", "224.0.0.1", "255.255.255.255", "::", "::1", "fe80::1", "fd00::1"],
  ...["::ffff:10.1.2.3", "::a01:203", "64:ff9b::a01:203", "2002:a01:203::1", "fec0::1", "ff02::1"],
];

const bank = await useLiveBank({ outboundAllow: undefined });

const resolvingTo = (addresses: () => string[]) => async () =>
  addresses().map((address) => ({ address, family: isIP(address) }));

function lookUp(addresses: string[], allowed: string[] = []) {
  const guard = new AddressGuard(
    allowed,
    resolvingTo(() => addresses),
  );
  return new Promise((resolve, reject) => {
    guard.lookup("tpp.invalid", { all: true }, (error, found) =>
      error ? reject(error) : resolve(found),
    );
  });
}

const literal = (address: string) => `https://${isIP(address) === 6 ? `[${address}]` : address}/`;

test.each(PRIVATE)(
  "%s is refused, by name or as it stands, even among public addresses",
  async (address) => {
    await expect(lookUp([...PUBLIC, address])).rejects.toThrow("not at a public address");
    expect(new AddressGuard([]).findFault(literal(address))).toBe("must be a public address");
  },
);

test("a name at public addresses is connected to at exactly those", async () => {
  expect(await lookUp(PUBLIC)).toMatchObject(PUBLIC.map((address) => ({ address })));
  for (const address of PUBLIC)
    expect(new AddressGuard([]).findFault(literal(address))).toBeUndefined();
});

test.each(["2130706433", "0x7f.1", "017700000001", "127.1", "127.0.0.1."])(
  "the spelling %s hides nothing",
  (host) => {
    expect(new AddressGuard([]).findFault(`https://${host}/`)).toBe("must be a public address");
  },
);

test("the allow list opens what it names and nothing more", async () => {
  const guard = new AddressGuard(["Hub.Internal", "10.1.0.0/16"]);
  expect(guard.findFault("http://hub.internal:3000/")).toBeUndefined();
  expect(guard.findFault("http://10.1.2.3/")).toBeUndefined();
  expect(guard.findFault("http://hub.internal.tpp.invalid/")).toBe("must be an https URL");
  expect(guard.findFault("https://10.2.0.1/")).toBe("must be a public address");
  expect(await lookUp(["10.1.2.3"], ["10.1.0.0/16"])).toHaveLength(1);
  expect(await lookUp(["10.2.0.1"], ["tpp.invalid"])).toHaveLength(1);
  await expect(lookUp(["10.2.0.1"], ["10.1.0.0/16"])).rejects.toThrow("public");
});

test("a callback or key download goes where the guard's own look-up says, or nowhere", async () => {
  const receiver = await startReceiver((response) => response.end("{}"));
  const { port } = new URL(receiver.url);
  const senderAllowing = (allowed: string[]) => {
    const sender = new Sender(
      new AddressGuard(
        allowed,
        resolvingTo(() => ["127.0.0.1"]),
      ),
    );
    onTestFinished(() => sender.close());
    return sender;
  };
  const strict = senderAllowing([]);
  const callback = [{ method: "PUT", headers: {} }, AbortSignal.timeout(60_000)] as const;
  await expect(strict.send(`https://tpp.invalid:${port}/`, ...callback)).rejects.toThrow(
    "not at a public",
  );
  await expect(strict.download(`https://tpp.invalid:${port}/`)).rejects.toThrow("not at a public");
  await expect(strict.download(`https://127.0.0.1:${port}/`)).rejects.toThrow("must be a public");
  await expect(strict.download(receiver.url)).rejects.toThrow("must be an https URL");
  expect(receiver.received).toEqual([]);

  expect(await senderAllowing(["tpp.invalid"]).download(`http://tpp.invalid:${port}/`)).toEqual({});
});

test("a live server refuses such an address when it is given", async () => {
  const { url } = await startReceiver();
  for (const field of ["jwksUri", "backchannelNotificationUrl", "mojaloopCallbackUrl"]) {
    const answer = await bank.admin("POST", "/admin/clients", {
      [field]: url.replace("http", "https"),
    });
    expect(answer.body.message).toBe(`${field} must be a public address`);
  }
  const client = await addLiveClient(bank, { trustedChannel: true });
  const parties = [await bank.addCustomer(), await bank.addCustomer()];
  const refused = await transfer(bank.tlsUrl, client, parties, {
    headers: { "x-callback-url": url },
  });
  expect([refused.status, refused.text]).toEqual([
    400,
    expect.stringContaining("must be an https URL"),
  ]);
});

test("a live server does not call a name that turns out to be private", async () => {
  const receiver = await startReceiver();
  const gsma = { flow: "asynchronous" };
  const client = await addLiveClient(bank, { trustedChannel: true, gsma });
  const parties = [await bank.addCustomer(), await bank.addCustomer()];
  const headers = { "x-callback-url": `https://localhost:${new URL(receiver.url).port}/` };
  expect((await transfer(bank.tlsUrl, client, parties, { headers })).status).toBe(202);
  await expect
    .poll(async () => (await bank.admin("GET", "/admin/deliveries")).body[0]?.attempts[0]?.error)
    .toBe("localhost is not at a public address");
});
