/** The zero of Arabic-Indic, of Persian and Urdu, and of full-width digits. */
const ZEROS = [0x660, 0x6f0, 0xff10];

/** The text without white space, and with digits of other keyboards as 0 to 9. */
export function plainDigits(typed: string): string {
  return typed.replace(/\s/g, "").replace(/\p{Nd}/gu, (digit) => {
    const values = ZEROS.map((zero) => digit.charCodeAt(0) - zero);
    return `${values.find((value) => value >= 0 && value <= 9) ?? digit}`;
  });
}
