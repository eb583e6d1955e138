import type { ScaMethod } from "../../../engine/accounts/account.ts";
import { CODE_LENGTH } from "../../../security/one-time-codes.ts";
import type { Body } from "../dialects.ts";
import { toAmount, toMoney } from "../payments/amounts.ts";
import { detailsOf } from "../payments/record.ts";
import type { Subject } from "./subject.ts";

const PIXELS_PER_MODULE = 5;
const QUIET_MODULES = 4;

const METHODS = {
  sms: { type: "SMS_OTP", name: "Text message", hint: "Enter the code from the text message" },
  chip: {
    type: "CHIP_OTP",
    name: "Card reader",
    hint: "Key the data into your card reader and enter its code",
  },
  photo: {
    type: "PHOTO_OTP",
    name: "Photo code",
    hint: "Scan the image with your bank's app and enter its code",
  },
  push: { type: "PUSH_OTP", name: "Banking app", hint: "Enter the code from your bank's app" },
  email: { type: "SMTP_OTP", name: "E-mail", hint: "Enter the code from the e-mail" },
} satisfies Record<ScaMethod["type"], object>;

export function renderMethod({ id, type, name = METHODS[type].name }: ScaMethod): Body {
  return { authenticationType: METHODS[type].type, authenticationMethodId: id, name };
}

/** What the customer sees with the code (Regulation (EU) 2018/389, article 5). Fees are included. */
export function linkedFacts({ consents, transfers }: Subject): { amount: string; payee: string } {
  const totals = new Map<string, bigint>();
  for (const consent of consents) {
    const { amount, currency } = toMoney(detailsOf(consent).costs.estimatedTotalAmount, "");
    totals.set(currency, (totals.get(currency) ?? 0n) + amount);
  }
  const amounts = [...totals].map(
    ([currency, amount]) => `${toAmount({ amount, currency }).amount} ${currency}`,
  );
  const [first] = consents.flatMap((consent) => detailsOf(consent).payees);
  // A line break or a change of direction in the name could pass for more of the bank's own text.
  const name = first?.name.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, " ");
  const others = transfers > 1 ? ` and ${transfers - 1} more` : "";
  return { amount: amounts.join(" + "), payee: `${name} (${first?.account})${others}` };
}

export async function renderChallenge(
  subject: Subject,
  id: string,
  { type }: ScaMethod,
): Promise<Body> {
  const { amount, payee } = linkedFacts(subject);
  const action = subject.kind === "cancellation" ? "cancel" : "pay";
  const data = [id, amount, payee];
  return {
    image: type === "photo" ? await drawCode(data.join("\n")) : undefined,
    data: type === "chip" ? data : undefined,
    otpMaxLength: CODE_LENGTH,
    otpFormat: "integer",
    additionalInformation: `${METHODS[type].hint} to ${action} ${amount} to ${payee}.`,
  };
}

/** A QR code as a PNG in base64. The libraries are loaded only for this. */
async function drawCode(text: string): Promise<string> {
  const [{ default: qrcode }, { encode }] = await Promise.all([
    import("qrcode-generator"),
    import("fast-png"),
  ]);
  const code = qrcode(0, "M");
  code.addData(Buffer.from(text).toString("latin1"));
  code.make();
  const modules = code.getModuleCount();
  const side = (modules + 2 * QUIET_MODULES) * PIXELS_PER_MODULE;
  const data = Uint8Array.from({ length: side * side }, (_, index) => {
    const moduleAt = (pixel: number): number =>
      Math.floor(pixel / PIXELS_PER_MODULE) - QUIET_MODULES;
    const [row, column] = [moduleAt(index / side), moduleAt(index % side)];
    const isInside = Math.min(row, column) >= 0 && Math.max(row, column) < modules;
    return isInside && code.isDark(row, column) ? 0 : 255;
  });
  return Buffer.from(encode({ width: side, height: side, data, channels: 1 })).toString("base64");
}
