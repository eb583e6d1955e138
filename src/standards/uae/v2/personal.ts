import { type Static, type TSchema, Type } from "@sinclair/typebox";
import type { Bank } from "../../../engine/payments/particulars.ts";
import { explained } from "../../../http/explain.ts";
import { OneOf, validate } from "../../../http/validation.ts";
import { outsideConsent } from "../errors.ts";
import { Closed, Name, Optional, Text } from "../fields.ts";
import { decrypt, verify } from "../messages.ts";
import type { Sender } from "../version.ts";

export const PII = "PersonalIdentifiableInformation";

const MAX_CREDITORS = 10;
const FACTORS = ["PossessionFactor", "KnowledgeFactor", "InherenceFactor"] as const;

/** For what is neither used nor kept. */
const Unread = Optional(Type.Object({}));
const iban = { SchemeName: OneOf(["IBAN"]), Identification: Text(64) };

const Creditor = Closed({
  CreditorAgent: Optional(
    Type.Object({
      SchemeName: Optional(Type.String()),
      Identification: Optional(Type.String({ maxLength: 140 })),
      Name: Optional(Type.String({ maxLength: 140 })),
    }),
  ),
  Creditor: Unread,
  CreditorAccount: Closed({
    ...iban,
    Name,
    TradingName: Optional(Name),
    Type: Optional(
      OneOf(["Individual", "Merchant", "Business", "Charity", "GovernmentBody", "Other"]),
    ),
  }),
  ConfirmationOfPayeeResponse: Optional(Type.String()),
});

const Factor = Optional(Type.Object({ IsUsed: Optional(Type.Boolean()) }));
const Authentication = Type.Object({
  PossessionFactor: Factor,
  KnowledgeFactor: Factor,
  InherenceFactor: Factor,
  ChallengeOutcome: Optional(OneOf(["Pass", "Fail", "NotPerformed"])),
});
const Risk = Optional(
  Type.Object({
    DebtorIndicators: Optional(Type.Object({ Authentication: Optional(Authentication) })),
  }),
);

const sealedIn = (what: string): string =>
  `The claims of a v2.1 ${what}'s ${PII}: a JWT that the client signs, and then encrypts to the issuer.`;

export const ConsentInformation = Closed(
  {
    Initiation: Optional(
      Closed({
        DebtorAccount: Optional(Closed({ ...iban, Name: Optional(Name) })),
        Creditor: Optional(Type.Array(Creditor, { minItems: 1, maxItems: MAX_CREDITORS })),
      }),
    ),
    Risk,
  },
  sealedIn("consent"),
);
export const PaymentInformation = Closed(
  { Initiation: Optional(Creditor), Risk },
  sealedIn("payment"),
);
export type PaymentInformation = Static<typeof PaymentInformation>;

// Each is wrapped in its field's name, so that a fault's path begins there.
const OfConsent = Type.Object({ [PII]: ConsentInformation });
const OfPayment = Type.Object({ [PII]: PaymentInformation });

/** The bank that a creditor's `CreditorAgent` names, if it names one. */
export function bankOf({ CreditorAgent = {} }: Static<typeof Creditor>): Bank | undefined {
  const { SchemeName, Identification: id, Name: name } = CreditorAgent;
  if (!id) return name ? { name } : undefined;
  return SchemeName === "BICFI" ? { bic: id, name } : { memberId: id, name };
}

export async function openConsentInformation(
  sender: Sender,
  jwe: string,
): Promise<Static<typeof ConsentInformation>> {
  return (await open(sender, jwe, OfConsent))[PII];
}

export async function openPaymentInformation(
  sender: Sender,
  jwe: string,
): Promise<PaymentInformation> {
  return (await open(sender, jwe, OfPayment))[PII];
}

/** Under delegated authentication the client vouches, with each payment, for two passed factors. */
export function checkAuthentication({ Risk }: PaymentInformation): void {
  const given = Risk?.DebtorIndicators?.Authentication;
  const used = FACTORS.filter((name) => given?.[name]?.IsUsed);
  if (given?.ChallengeOutcome === "Pass" && used.length >= 2) return;
  const rule = "the ChallengeOutcome Pass and two factors in use";
  const path = `${PII}.Risk.DebtorIndicators.Authentication`;
  // The claims are encrypted, so the traffic log cannot show them otherwise.
  throw explained(outsideConsent(path, `must show ${rule}`), {
    check: "Delegated authentication",
    expected: rule,
    arrived: `ChallengeOutcome: ${given?.ChallengeOutcome ?? "none"}\nIn use: ${used.join(", ") || "none"}`,
  });
}

/** The JWT's own claims are left out: they differ each time that the same content is signed. */
async function open<S extends TSchema>(sender: Sender, jwe: string, schema: S): Promise<Static<S>> {
  const claims = await verify(sender, await decrypt(sender, jwe, PII), PII);
  const { iss, sub, aud, exp, nbf, iat, jti, ...content } = claims;
  return validate(schema, { [PII]: content });
}
