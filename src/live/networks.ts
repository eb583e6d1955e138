import { BlockList, isIP } from "node:net";

/** A set of IP addresses and CIDR ranges. An IPv4 entry also covers its IPv4-mapped IPv6 form. */
export class Networks {
  readonly #list = new BlockList();

  /** Entries that are host names are passed over. */
  constructor(entries: readonly string[]) {
    for (const entry of entries) {
      const [address = "", bits] = entry.split("/");
      if (!isIP(address)) continue;
      if (bits === undefined) this.#list.addAddress(address, familyOf(address));
      else this.#list.addSubnet(address, Number(bits), familyOf(address));
    }
  }

  has(address: string | undefined = ""): boolean {
    return isIP(address) > 0 && this.#list.check(address, familyOf(address));
  }
}

export const LOOPBACK = new Networks(["127.0.0.0/8", "::1"]);

function familyOf(address: string): "ipv4" | "ipv6" {
  return isIP(address) === 4 ? "ipv4" : "ipv6";
}
