// How far gone a part of the forecast is, measured in mm or counted in % of its life.

import { limitText } from "../core/limit-dates.js";
import { NONE, bare, measuredSize, quantity, unitOf } from "../core/units.js";
import { sentence } from "../core/widgets.js";

/** 1 for a size that rises to its limit, and -1 for one that falls to it. */
export const towardsLimit = ({ measure }) => (measure === "thickness" ? -1 : 1);
/** Its null dates promise nothing: it has no forecast until it is measured. */
export const isUndated = ({ rests_on: restsOn }) => restsOn === "too-few-readings";
export const dueText = (part) =>
  isUndated(part)
    ? "no date yet"
    : [`reaches its limit: ${limitText(part.due)}`, ...part.assumes].join("; ");

/** Of the way to the limit. A thickness starts from the top of its band. */
function shareOf(part, value, limit) {
  if (Number.isNaN(value)) return 0;
  if (towardsLimit(part) > 0) return value / limit;
  const start = Math.max(part.band[0]?.p50 ?? value, value);
  return start > limit ? (start - value) / (start - limit) : 1;
}

export function conditionOf(part) {
  const measured = part.measure !== null;
  const key = measured ? "mm" : "pct";
  const now = measured ? part.condition_mm : part.life_used_pct;
  const limit = measured ? part.limit_mm : 100;
  // In a forecast, a null is a size too large to write down.
  const value = now.p50 ?? (isUndated(part) ? NaN : Infinity);
  const range = `${bare(now.p05, key, measured ? 3 : 2)} to ${quantity(now.p95, key, measured ? 3 : 2)}`;
  return {
    key,
    limit,
    name: measured ? sentence(part.measure) : "Life used",
    value: now.p50,
    share: shareOf(part, value, limit),
    level: part.level,
    text: quantity(now.p50, key, measured ? 3 : 2),
    range: part.band.length ? range : NONE,
  };
}

/**
 * The readings of the part that is fitted now. One at its very start is of the part before, and a
 * queried one shows only if the forecast counts it as the last.
 */
export function readingsOf(part, inspections) {
  const startMs = Date.parse(part.life_start);
  const isLast = (reading) => reading.counts_at === part.last_inspection?.ts;
  return inspections.filter(
    (reading) =>
      reading.position === part.position &&
      reading.measure === part.measure &&
      ((Date.parse(reading.counts_at) > startMs && !reading.query) || isLast(reading)),
  );
}

// The service adds this, in mm, to the note of a "none found". It is no remark of the fitter's.
export const ASSUMED_LIMIT = /\(detection limit of [^)]* assumed\)$/;

export function readingText({ low_mm: low, high_mm: high, below_detection: noneFound }) {
  if (noneFound) return high ? `none found (under ${quantity(high, "mm")})` : "none found";
  return `${sizesText(low, high)} ${unitOf("mm").name}`;
}

/** A reading's value, or the ends of its range, without the unit. */
export const sizesText = (lowMm, highMm) =>
  lowMm === highMm ? measuredSize(lowMm) : `${measuredSize(lowMm)} to ${measuredSize(highMm)}`;
