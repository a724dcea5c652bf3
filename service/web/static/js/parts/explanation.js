// Why a part's estimate is not simply its last reading, and which reading is at odds with the rest.

import { date } from "../core/time.js";
import { quantity } from "../core/units.js";
import { readingText, towardsLimit } from "./condition.js";

// A difference under this share of the limit needs no explaining.
const NOTICEABLE = 0.02;

const size = (mm) => quantity(mm, "mm", 3);

function difference({ condition_mm: now, last_inspection: last, limit_mm: limit, measure }) {
  if (!last || last.below_detection || now?.p50 == null) return null;
  const sign = towardsLimit({ measure });
  const [low, high] = last.range_mm ?? [last.value_mm, last.value_mm];
  const reading = `${readingText({ low_mm: low, high_mm: high })} on ${date(last.ts)}`;
  if (last.range_mm && Math.max(sign * (low - limit), sign * (high - limit)) >= 0)
    return `The last reading, ${reading}, reaches the limit at its worse end, so the part is due.`;
  const noticeable = (mm) => Math.abs(mm) > NOTICEABLE * limit;
  if (!noticeable(now.p50 - last.value_mm)) return null;
  const fitted = last.fitted_mm ?? last.value_mm;
  const since = sign * (now.p50 - fitted);
  const refitted = noticeable(fitted - last.value_mm) || since <= 0;
  const reasons = [
    refitted &&
      `readings scatter, and all of them together put the ${measure} at ${size(fitted)} that day`,
    (noticeable(since) || !refitted) &&
      `the running since should have ${sign > 0 ? "added" : "taken off"} ${size(since)}`,
  ];
  const side = now.p50 > last.value_mm ? "above" : "below";
  const middle = last.range_mm ? "the middle of " : "";
  const because = reasons.filter(Boolean).join(", and ");
  return `The estimate of ${size(now.p50)} is ${side} ${middle}the last reading, ${reading}, because ${because}.`;
}

function oddOneOut({ odd_reading: odd }) {
  if (!odd) return null;
  const reading = `${size(odd.value_mm)} on ${date(odd.ts)}`;
  return `The reading of ${reading} is at odds with the rest, which suggest ${size(odd.fitted_mm)}; check it.`;
}

/** One or two sentences, or an empty text when there is nothing to explain. */
export function explanation(part) {
  return [difference(part), oddOneOut(part)].filter(Boolean).join(" ");
}
