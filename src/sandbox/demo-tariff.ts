import type { Standard } from "../standards/kit/standard.ts";

/** Made-up prices. Everyday payments are free, so that a first balance is easy to check. */
export const demoTariff = (standards: readonly Standard[]) => ({
  fees: standards.flatMap(({ demoFees = [] }) => demoFees),
  rates: {
    "EUR/USD": "1.10",
    "EUR/GBP": "0.85",
    "EUR/CHF": "0.95",
    "EUR/JPY": "160",
    "GBP/USD": "1.30",
    "GBP/RWF": "1800",
    "USD/RWF": "1400",
    "USD/AED": "3.6725",
  },
  conversionPercent: "0.5",
});
