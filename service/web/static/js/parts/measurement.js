// A reading as a fitter writes it: 21.4, 21,4, 3/16, 1 1/8", 9 - 12, or none found.

import { unitOf } from "../core/units.js";

const MM_PER_INCH = 25.4;
const FIGURE = String.raw`(\d+ +\d+/\d+|\d+/\d+|\d+\.?\d*|\.\d+)`;
const UNIT = `(mm|in|inch|inches|"|″|”)?`;
const READING = new RegExp(String.raw`^${FIGURE} *${UNIT}(?: *(?:[-–—]|to) *${FIGURE} *${UNIT})?$`);
const NONE_FOUND = /^(none|none found|no crack|nf)$/;

function figure(text) {
  const part = (word) =>
    word
      .split("/")
      .map(Number)
      .reduce((above, below) => above / below);
  return text.split(/ +/).reduce((sum, word) => sum + part(word), 0);
}

// 1-1/8 is an inch and an eighth, not a range that runs backwards.
const tidied = (typed) =>
  typed
    .trim()
    .toLowerCase()
    .replaceAll(",", ".")
    .replace(/(^|[^\d/.])(\d+)-(?=\d+\/\d+)/g, "$1$2 ");

/** What was typed, followed by `unit` if it is a size that names none. */
export function withUnit(typed, unit) {
  const [matched, , lowUnit, , highUnit] = tidied(typed).match(READING) ?? [];
  return matched && !lowUnit && !highUnit ? `${typed.trim()} ${unit}` : typed;
}

/** Null for an empty field, { error } for nonsense, else the ends in mm as the API lists them. */
export function parseReading(typed, measure) {
  const text = tidied(typed);
  if (!text) return null;
  const noneFound = { low_mm: 0, high_mm: 0, below_detection: true };
  if (NONE_FOUND.test(text))
    return measure === "crack" ? noneFound : { error: `A ${measure} needs a number.` };
  const [matched, low, lowUnit, high = low, highUnit] = text.match(READING) ?? [];
  if (!matched)
    return { error: "Write a number, a fraction such as 3/16, or a range such as 9 - 12." };
  const mm = (end, unit) =>
    unit ? figure(end) * (unit === "mm" ? 1 : MM_PER_INCH) : unitOf("mm").sent(figure(end));
  const ends = { low_mm: mm(low, lowUnit ?? highUnit), high_mm: mm(high, highUnit ?? lowUnit) };
  if (!Number.isFinite(ends.low_mm + ends.high_mm))
    return { error: "A fraction cannot be over zero." };
  if (ends.low_mm > ends.high_mm)
    return { error: "A range goes from the smaller value to the larger." };
  return measure === "crack" && !ends.high_mm ? noneFound : { ...ends, below_detection: false };
}

/** The keys of an inspection that carry this reading. */
export function readingKeys(measure, reading, detectionLimitMm) {
  if (reading.below_detection) return { crack_found: false, detection_limit_mm: detectionLimitMm };
  return { [`${measure}_mm`]: [reading.low_mm, reading.high_mm] };
}
