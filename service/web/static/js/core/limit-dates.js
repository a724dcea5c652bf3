// A forecast's dates, written no more exactly than they are known. The twin of
// models/limit_dates.py, which gives the reasons. Show `limitRange` wherever `limitDate` stands.

import { nowMs, plant } from "./context.js";
import { DAY_MS, date, formatter, month, msOf } from "./time.js";

const WIDEST_TO_THE_DAY_MS = 60 * DAY_MS;
const WIDEST_TO_THE_MONTH_MS = 730 * DAY_MS;
const NEAR_MS = 365 * DAY_MS;
const year = formatter({ year: "numeric" });
// The page's clock may lag the service's, which dates a spent part to the moment of its answer.
const presentMs = () => nowMs() + 60_000;

/** One of the dates of `due`: "p05", "p50" or "p95". A past forecast has its own `fromMs`. */
export function limitDate(due, which = "p50", fromMs = presentMs()) {
  if (!due[which]) return `beyond ${plant.horizon_years} years`;
  const ms = msOf(due[which]);
  if (ms <= fromMs) return "now";
  const widthMs = due.p05 && due.p95 ? msOf(due.p95) - msOf(due.p05) : Infinity;
  if (widthMs <= WIDEST_TO_THE_DAY_MS) return date(ms);
  return widthMs <= WIDEST_TO_THE_MONTH_MS || ms - fromMs <= NEAR_MS ? month(ms) : year(ms);
}

/** From the 5 % date to the 95 % date; empty where that would only repeat the median. */
export function limitRange(due, fromMs = presentMs()) {
  const [early, late] = ["p05", "p95"].map((which) => limitDate(due, which, fromMs));
  return early === late ? "" : `${early === "now" ? "from now" : early} to ${late}`;
}

export function namedRange(due, fromMs = presentMs()) {
  const range = limitRange(due, fromMs);
  return range && `90 % range ${range}`;
}

/** The median with its range, for a sentence. */
export function limitText(due, fromMs = presentMs()) {
  const range = namedRange(due, fromMs);
  return limitDate(due, "p50", fromMs) + (range && ` (${range})`);
}
