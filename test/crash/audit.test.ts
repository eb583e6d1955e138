import { expect, test } from "vitest";
import { audit } from "./audit.js";

const payment = (cents, told, more?) => ({ cents, told: new Set(told), ...more });
const moved = (cents) => [
  { account: "payer", cents: -cents },
  { account: "payee", cents },
];

test.each([
  [undefined, [payment(1, ["paid"]), payment(2, ["refused"])], moved(1)],
  ["lost", [payment(1, ["paid"])], []],
  ["lost", [payment(1, [])], moved(1).slice(0, 1)],
  ["doubled", [payment(1, ["paid"])], [...moved(1), ...moved(1)]],
  ["beyondConsent", [1, 2, 3].map((cents) => payment(cents, ["paid"])), [1, 2, 3].flatMap(moved)],
  ["beyondConsent", [payment(1, ["refused"])], moved(1)],
  ["beyondConsent", [payment(1, [], { isForbidden: true })], moved(1)],
  ["beyondConsent", [], moved(1).slice(0, 1)],
  ["unanswered", [payment(1, ["paid"], { awaitsCallback: true })], moved(1)],
])("the crash test's audit finds %s", (fault, payments, bookings) => {
  const deal = {
    standard: "s",
    payer: { id: "payer" },
    payee: { id: "payee" },
    allowed: 2,
    payments,
  };
  const { paid: _, ...found } = audit([deal], bookings);
  expect(Object.keys(found).filter((name) => found[name].length > 0)).toEqual(fault ? [fault] : []);
});
