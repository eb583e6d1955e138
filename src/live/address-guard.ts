import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import ipaddr from "ipaddr.js";
import { type AddressPolicy, findAddressFault } from "../delivery/address.ts";
import { Networks } from "./networks.ts";

const GLOBAL_UNICAST = new Networks(["2000::/3"]);

export type Resolve = (host: string) => Promise<LookupAddress[]>;

/** Keeps clients from pointing the server at its own network. */
export class AddressGuard implements AddressPolicy {
  readonly #hosts: ReadonlySet<string>;
  readonly #networks: Networks;
  readonly #resolve: Resolve;

  /** `allowed` holds host names, addresses and CIDR ranges. */
  constructor(
    allowed: readonly string[],
    resolve: Resolve = (host) => lookup(host, { all: true }),
  ) {
    this.#hosts = new Set(allowed.map((entry) => entry.toLowerCase()));
    this.#networks = new Networks(allowed);
    this.#resolve = resolve;
  }

  findFault(address: string): string | undefined {
    const fault = findAddressFault(address);
    if (fault) return fault;
    // The parser has already turned 2130706433, 0x7f.1 and their like into dotted form.
    const { protocol, hostname } = new URL(address);
    const host = hostname.replace(/^\[|\]$/g, "");
    if (this.#hosts.has(host) || this.#networks.has(host)) return undefined;
    if (protocol !== "https:") return "must be an https URL";
    return isIP(host) && !isPublic(host) ? "must be a public address" : undefined;
  }

  /** The socket connects to what this returns, so a name cannot change between check and use. */
  readonly lookup: LookupFunction = (host, { all }, done) => {
    this.#resolveAllowed(host).then(
      (found) => (all ? done(null, found) : done(null, found[0].address, found[0].family)),
      (error: Error) => done(error, ""),
    );
  };

  async #resolveAllowed(host: string): Promise<[LookupAddress, ...LookupAddress[]]> {
    const [first, ...rest] = await this.#resolve(host);
    if (!first) throw new Error(`${host} has no address`);
    const isAllowed = ({ address }: LookupAddress): boolean =>
      this.#hosts.has(host) || this.#networks.has(address) || isPublic(address);
    if (![first, ...rest].every(isAllowed)) throw new Error(`${host} is not at a public address`);
    return [first, ...rest];
  }
}

/** IPv6 ranges that embed an IPv4 address, such as NAT64 and 6to4, do not count as public. */
function isPublic(address: string): boolean {
  if (!ipaddr.isValid(address) || ipaddr.parse(address).range() !== "unicast") return false;
  return isIP(address) === 4 || GLOBAL_UNICAST.has(address);
}
