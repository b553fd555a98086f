// Amounts are exact. They travel as text, and are BigInts in between, in units of the ninth decimal place.

const PLACES = 9;
const ONE = 10n ** BigInt(PLACES);
/** The service takes no larger amount. */
const MOST_FIGURES = 24;

export function fromText(text) {
  const [whole, decimals = ""] = String(text).split(".");
  return BigInt(whole + decimals.padEnd(PLACES, "0"));
}

export const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0n);

export const isWhole = (amount) => amount % ONE === 0n;

/** As in €1,420, CHF 39.50 or −80. */
export function spoken(amount, currency = "", withCents = !isWhole(amount)) {
  const size = amount < 0n ? -amount : amount;
  const decimals = String(size % ONE).padStart(PLACES, "0").replace(/0+$/, "").padEnd(2, "0");
  const sign = /[\p{L}.]$/u.test(currency) ? `${currency}\u00a0` : currency;
  return `${amount < 0n ? "−" : ""}${sign}${(size / ONE).toLocaleString("en")}${withCents ? `.${decimals}` : ""}`;
}

/** The text for the service of what a customer types: 1500, 1,500, €1 500, 1500,50 or 1.500,50. */
export function fromTyping(typed, currency) {
  const bare = typed.toLowerCase().replace(currency.toLowerCase(), "");
  const text = bare.replace(/[\s'’]/g, "").replace("−", "-").replace(/[.,]-?$/, "");
  if (/^-?[1-9]\d{0,2}\.\d{3}$/.test(text)) {
    throw new Error(`${text} could be read two ways. Write ${text.replace(".", "")}, or ${text}0.`);
  }
  if (text.replace(/\D/g, "").length > MOST_FIGURES) throw new Error("That amount has too many figures.");
  if (/^-?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?$/.test(text)) return text.replaceAll(",", "");
  if (/^-?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d\d?)?$/.test(text)) return text.replaceAll(".", "").replace(",", ".");
  throw new Error("Write an amount in figures, such as 1500.");
}
