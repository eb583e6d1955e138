import { isDeepStrictEqual } from "node:util";
import { formatMoney, minorUnit } from "../engine/money.ts";
import type { FeeRule } from "../engine/pricing.ts";
import { Problem } from "../http/problem.ts";
import type { Host } from "../standards/kit/host.ts";
import type { Standard } from "../standards/kit/standard.ts";
import { nearestName } from "./spelling.ts";

/** Throws a `Problem` for the first rule that could not be applied as it is written. */
export function checkFeeRules(
  rules: readonly FeeRule[],
  standards: readonly Standard[],
  setting: Host["setting"],
): void {
  const names = standards.flatMap(({ name, tariff }) =>
    tariff.products(setting).flatMap((product) => withGroups(`${name}/${product}`)),
  );
  for (const [index, rule] of rules.entries()) {
    const refuse = (field: string, fault: string): never => {
      throw new Problem("malformed", fault, `fees[${index}]${field}`);
    };
    const { product, fixed, share } = rule;
    const standard = standards.find(({ name }) => covers(name, product));
    const { neverCharged = [], currency: only } = standard?.tariff ?? {};
    if (neverCharged.some((each) => product === `${standard?.name}/${each}`)) {
      if (fixed === 0n && share.numerator === 0n) continue;
      refuse(".product", `is ${product}, which is always free: remove the rule`);
    }
    if (!names.includes(product)) {
      const siblings = names.filter((name) => !standard || covers(standard.name, name));
      refuse(
        ".product",
        `is ${product}, which is no product: the nearest is ${nearestProduct(product, siblings)}`,
      );
    }
    const currency = rule.currency ?? only;
    if (only && currency !== only) {
      refuse(".currency", `must be ${only}, the only currency of ${standard?.title}`);
    }
    if (currency && fixed % minorUnit(currency) !== 0n) {
      const unit = formatMoney({ amount: minorUnit(currency), currency });
      refuse(".fixed", `must be a multiple of ${unit}, the smallest amount of ${currency}`);
    }
    const first = rules.findIndex(
      (each) => covers(each.product, product) && (each.currency ?? currency) === currency,
    );
    if (!chargesTheSame(rule, rules[first] ?? rule)) {
      refuse(
        "",
        `never applies, because fees[${first}] matches all its payments first: put it before that rule, or remove one of them`,
      );
    }
  }
}

/** `a/b/c` is also named by `a` and `a/b`. */
function withGroups(product: string): string[] {
  return product.split("/").map((_, index, parts) => parts.slice(0, index + 1).join("/"));
}

function covers(group: string, product: string): boolean {
  return `${product}/`.startsWith(`${group}/`);
}

function chargesTheSame(one: FeeRule, other: FeeRule): boolean {
  const priceIn = ({ fixed, share, tax }: FeeRule): unknown => [fixed, share, tax];
  return isDeepStrictEqual(priceIn(one), priceIn(other));
}

/** A right name with something in front, as in `berlin/pain.001-NAME`, is nearer than any spelling. */
function nearestProduct(given: string, names: readonly string[]): string | undefined {
  const lastPart = (name: string): string => name.slice(name.lastIndexOf("/") + 1).toLowerCase();
  const endings = names.filter((name) => given.toLowerCase().endsWith(lastPart(name)));
  return nearestName(given, endings) ?? nearestName(given, names);
}
