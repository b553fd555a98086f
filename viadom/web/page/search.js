// Whether a name is found by what is typed, and how well. Letter case never matters.

/** From the best to the worst. */
export const [EXACT, WHOLE_WORD, START_OF_A_WORD, ANYWHERE, NOT_FOUND] = [0, 1, 2, 3, 4];

/** What stands between the words of a name. They all count as the same, and may be left out. */
const GAP = "[\\s_\\-]";
const GAPS = new RegExp(`${GAP}+`, "u");

/** One query is put to thousands of names in a row. */
let latest = { query: null, rank: null };

export function rank(text, query) {
  if (latest.query !== query) latest = { query, rank: ranking(query) };
  return latest.rank(String(text));
}

export const matches = (text, query) => rank(text, query) !== NOT_FOUND;

function ranking(query) {
  const words = query.split(GAPS).filter(Boolean);
  // The sign of a number is no gap.
  if (!words.length || /^-\d/.test(query)) return (text) => plainRank(text.toLowerCase(), query.toLowerCase());
  const pattern = (source) => new RegExp(source, "iu");
  const letters = [...words.join("")].map(escaped).join(`${GAP}*`);
  const exact = pattern(`^${GAP}*${letters}${GAP}*$`);
  const wholeWord = pattern(`(?:^|${GAP})${letters}(?:$|${GAP})`);
  // Only from the start of a word are gaps skipped, or "usb" would find STATUS_BAR.
  const startOfAWord = pattern(`(?:^|${GAP})${letters}`);
  const pieces = words.map((word) => pattern(escaped(word)));
  return (text) => {
    if (!startOfAWord.test(text)) return pieces.every((piece) => piece.test(text)) ? ANYWHERE : NOT_FOUND;
    if (exact.test(text)) return EXACT;
    return wholeWord.test(text) ? WHOLE_WORD : START_OF_A_WORD;
  };
}

function plainRank(text, query) {
  if (text === query) return EXACT;
  return text.includes(query) ? ANYWHERE : NOT_FOUND;
}

const escaped = (text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
