import "reflect-metadata";
import * as x509 from "@peculiar/x509";
import { type AsnType, fromBER, ObjectIdentifier, Sequence, Utf8String } from "asn1js";
import { ROLES, type Role } from "./clients.ts";

// RFC 3739, 3.2.6, and ETSI TS 119 495, 5.1.
const QC_STATEMENTS = "1.3.6.1.5.5.7.1.3";
const PSD2_STATEMENT = "0.4.0.19495.2";
const PSD2_ROLES = {
  payments: { oid: "0.4.0.19495.1.2", name: "PSP_PI" },
  "funds-confirmation": { oid: "0.4.0.19495.1.4", name: "PSP_IC" },
} satisfies Record<Role, object>;

/** The extension by which a qualified certificate states its holder's PSD2 roles. */
export function licenceExtension(roles: readonly Role[]): x509.Extension {
  const list = (...value: AsnType[]): Sequence => new Sequence({ value });
  const oid = (value: string): AsnType => new ObjectIdentifier({ value });
  const text = (value: string): AsnType => new Utf8String({ value });
  const stated = roles.map((role) => list(oid(PSD2_ROLES[role].oid), text(PSD2_ROLES[role].name)));
  const licence = list(list(...stated), text("Payglot sandbox"), text("XX-PGLT"));
  return new x509.Extension(QC_STATEMENTS, false, list(list(oid(PSD2_STATEMENT), licence)).toBER());
}

/** The roles that a certificate states, or undefined when it has no PSD2 statement. */
export function licensedRoles(der: Uint8Array): Role[] | undefined {
  const extension = new x509.X509Certificate(new Uint8Array(der)).getExtension(QC_STATEMENTS);
  const statements = extension ? itemsOf(fromBER(extension.value).result) : [];
  const statement = statements.find((each) => oidOf(each) === PSD2_STATEMENT);
  if (!statement) return undefined;
  const stated = itemsOf(itemsOf(itemsOf(statement)[1])[0]).map(oidOf);
  return ROLES.filter((role) => stated.includes(PSD2_ROLES[role].oid));
}

function itemsOf(node: unknown): unknown[] {
  return node instanceof Sequence ? node.valueBlock.value : [];
}

function oidOf(node: unknown): string | undefined {
  const [first] = itemsOf(node);
  return first instanceof ObjectIdentifier ? first.getValue() : undefined;
}
