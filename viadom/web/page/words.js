export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** The first `most` of some things in words, and then how many more there are. */
export function abridged(things, most, words) {
  const rest = things.length - most;
  return [...things.slice(0, most).map(words), ...(rest > 0 ? [`${rest.toLocaleString("en")} more`] : [])];
}

export const joined = (texts) => new Intl.ListFormat("en-GB").format(texts);

const IN_WORDS = { notation: "compact", compactDisplay: "long" };

/** A count of any length, given as text. One too long to take in is rounded, as in "about 2.5 × 10²²". */
export function roughly(digits) {
  if (digits.length <= 9) return Number(digits).toLocaleString("en");
  if (digits.length <= 14) return `about ${Number(digits).toLocaleString("en", IN_WORDS)}`;
  const [lead, shift] = Number(digits.slice(0, 3)).toExponential(1).split("e");
  const power = String(digits.length - 3 + Number(shift));
  return `about ${lead} × 10${power.replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit])}`;
}
