import { type Static, type TSchema, Type } from "@sinclair/typebox";
import { Problem } from "../../../http/problem.ts";
import { OneOf, validate } from "../../../http/validation.ts";
import { faultIn } from "../errors.ts";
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
  CreditorAgent: Unread,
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

// Each is wrapped in its field's name, so that a fault's path begins there.
const OfConsent = Type.Object({
  [PII]: Closed({
    Initiation: Optional(
      Closed({
        DebtorAccount: Optional(Closed({ ...iban, Name: Optional(Name) })),
        Creditor: Optional(Type.Array(Creditor, { minItems: 1, maxItems: MAX_CREDITORS })),
      }),
    ),
    Risk,
  }),
});
const OfPayment = Type.Object({ [PII]: Closed({ Initiation: Optional(Creditor), Risk }) });

export type PaymentInformation = Static<typeof OfPayment>[typeof PII];

export async function openConsentInformation(
  sender: Sender,
  jwe: string,
): Promise<Static<typeof OfConsent>[typeof PII]> {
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
  if (
    given?.ChallengeOutcome === "Pass" &&
    FACTORS.filter((name) => given[name]?.IsUsed).length >= 2
  )
    return;
  const rule = "must show the ChallengeOutcome Pass and two factors in use";
  throw faultIn(
    `${PII}.Risk.DebtorIndicators.Authentication`,
    400,
    "Consent.FailsControlParameters",
    rule,
  );
}

export function refuseCurrencyRequest(given: unknown, path: string): void {
  if (given !== undefined)
    throw new Problem("unknown_field", "is not supported: payments are domestic", path);
}

/** The JWT's own claims are left out: they differ each time that the same content is signed. */
async function open<S extends TSchema>(sender: Sender, jwe: string, schema: S): Promise<Static<S>> {
  const claims = await verify(sender, await decrypt(sender, jwe, PII), PII);
  const { iss, sub, aud, exp, nbf, iat, jti, ...content } = claims;
  return validate(schema, { [PII]: content });
}
