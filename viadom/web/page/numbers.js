// Numbers as people type them: 1,800, 27,5 or 180 cm.

const INCH = 25.4;
const MILLIMETRES = new Map(Object.entries({ mm: 1, cm: 10, m: 1000, in: INCH, inch: INCH, inches: INCH, '"': INCH }));

/** NaN if it is none. The field's `caption` may name its unit, and another unit of length is converted to that. */
export function asNumber(text, largest, caption) {
  const [, figures, unit] = text.toLowerCase().replace(/\s/g, "").match(/^(.*?)([\p{L}°%"][\p{L}²³]*)?\.?$/u);
  const scale = unit ? scaleOf(unit, caption.toLowerCase().split(/[^\p{L}°%²³]+/u)) : 1;
  const number = fromFigures(figures, largest / scale);
  // Rounded, because 1.1 × 100 is not quite 110.
  return scale === 1 ? number : Number((number * scale).toPrecision(12));
}

function scaleOf(unit, words) {
  if (!MILLIMETRES.has(unit)) return words.includes(unit) ? 1 : NaN;
  // As in "Width in mm".
  const own = words.find((word) => word !== "in" && MILLIMETRES.has(word));
  return own ? MILLIMETRES.get(unit) / MILLIMETRES.get(own) : 1;
}

/** A mark before three digits parts thousands if the range reaches them, and is otherwise a decimal mark. */
function fromFigures(figures, largest) {
  const bare = figures.replace("−", "-");
  const isGrouped = largest >= 1000 && /^-?[1-9]\d{0,2}([.,'’]\d{3})+$/.test(bare);
  const plain = isGrouped ? bare.replace(/[.,'’]/g, "") : bare.replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

/** The first of those whose `distance`, of either sign, is the least. */
export const nearest = (candidates, distance) =>
  candidates.reduce((best, each) => (Math.abs(distance(each)) < Math.abs(distance(best)) ? each : best));
