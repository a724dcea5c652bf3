// The range of time that an asset's charts show, and its place in the page's address.
// A range is { last, heldMs }: held at `heldMs` if it has one, else live over the last so long.

import { setParameters } from "./address.js";
import { Problem } from "./api.js";
import { nowMs, plant } from "./context.js";
import { DAY_MS, date, iso, isoDate, minute, second } from "./time.js";

/** By the name in the address: the button's text, and the length. */
export const LIVE_RANGES = new Map([
  ["10min", ["10 min", 600_000]],
  ["1h", ["1 h", 3_600_000]],
  ["8h", ["8 h", DAY_MS / 3]],
  ["day", ["Day", DAY_MS]],
  ["week", ["Week", 7 * DAY_MS]],
  ["month", ["Month", 30 * DAY_MS]],
  ["year", ["Year", 365 * DAY_MS]],
]);
const USUAL = "1h";
const LEAST_ZOOM_MS = 10_000;
const [FIRST_YEAR, LAST_YEAR] = [1901, 2200];
const [EARLIEST_MS, LATEST_MS] = [Date.UTC(FIRST_YEAR, 0), Date.UTC(LAST_YEAR + 1, 0)];
const WRITTEN_TIME = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d)(:\d\d)?(?:\.\d+)?(Z|[+ -]\d\d:\d\d)?)?$/;

export const spanOf = ({ last, heldMs }, atMs = nowMs()) =>
  heldMs ?? [atMs - LIVE_RANGES.get(last)[1], atMs];

/** What the plant's clocks show, as a field for a date and time holds it. */
export const wallTime = (ms) => `${isoDate(ms)}T${second(ms)}`;

/** The moments at which the plant's clocks show this: two when they go back, none as they skip. */
function momentsAt(wall) {
  const asUtcMs = Date.parse(`${wall}Z`);
  const offsetMs = (ms) => Date.parse(`${wallTime(ms)}Z`) - ms;
  return [asUtcMs - DAY_MS, asUtcMs + DAY_MS]
    .map((nearMs) => asUtcMs - offsetMs(nearMs))
    .filter((ms) => wallTime(ms) === wall);
}

/** `pick` chooses where a time occurs twice. */
function timeOf(name, text, pick) {
  const [, day, clock = "00:00", seconds = ":00", offset] = WRITTEN_TIME.exec(text ?? "") ?? [];
  const wall = `${day}T${clock}${seconds}`;
  const asUtcMs = Date.parse(`${wall}Z`);
  // Date.parse would make 2 March of 30 February.
  if (Number.isNaN(asUtcMs) || !iso(asUtcMs).startsWith(wall))
    throw new Problem(`${name} needs a date and a time.`);
  if (asUtcMs < EARLIEST_MS - DAY_MS || asUtcMs > LATEST_MS + DAY_MS)
    throw new Problem(`${name} must lie in the years ${FIRST_YEAR} to ${LAST_YEAR}.`);
  // In an address, the + of an offset arrives as a space.
  const moments = offset ? [Date.parse(wall + offset.replace(" ", "+"))] : momentsAt(wall);
  if (moments.some(Number.isNaN)) throw new Problem(`${name} has a wrong offset from UTC.`);
  if (!moments.length)
    throw new Problem(`${name}: the clocks in ${plant.timezone} skip ${clock} on that day.`);
  return pick(...moments);
}

/** Throws a Problem that says what is wrong. A time without an offset is the plant's. */
export function parseSpan(from, to) {
  const [fromMs, toMs] = [timeOf("From", from, Math.min), timeOf("To", to, Math.max)];
  if (fromMs >= toMs) throw new Problem("From must be earlier than To.");
  if (fromMs > nowMs()) throw new Problem("From lies in the future, which has no readings yet.");
  return [fromMs, toMs];
}

/** A span from a drag or a button, made one that can be shown and written in the address. */
export function tidied([fromMs, toMs]) {
  const lengthMs = Math.max(toMs - fromMs, LEAST_ZOOM_MS);
  const startMs = Math.min((fromMs + toMs - lengthMs) / 2, nowMs() - LEAST_ZOOM_MS);
  const ends = [Math.max(startMs, EARLIEST_MS), Math.min(startMs + lengthMs, LATEST_MS)];
  const [first, last] = ends.map((ms) => 1000 * Math.round(ms / 1000));
  return [first, Math.max(last, first + LEAST_ZOOM_MS)];
}

export function spanText([fromMs, toMs]) {
  const clock = toMs - fromMs < 3_600_000 ? second : minute;
  const lastDay = date(toMs) === date(fromMs) ? "" : `${date(toMs)}, `;
  return `${date(fromMs)}, ${clock(fromMs)} to ${lastDay}${clock(toMs)}`;
}

/** A wrong address gives the usual range, with a `fault` that says why. */
export function rangeInAddress() {
  const asked = new URLSearchParams(location.search);
  const last = asked.get("last") ?? USUAL;
  try {
    if (!LIVE_RANGES.has(last))
      throw new Problem(`Last must be one of ${[...LIVE_RANGES.keys()].join(", ")}.`);
    if (!asked.has("from") && !asked.has("to")) return { last };
    return { last, heldMs: parseSpan(asked.get("from"), asked.get("to") ?? iso(nowMs())) };
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    return { last: USUAL, fault: `The range in the address was not used. ${problem.message}` };
  }
}

export function keepInAddress({ last, heldMs }) {
  const [from, to] = (heldMs ?? []).map((ms) => iso(ms).replace(".000", ""));
  setParameters({ from, to, last: heldMs || last === USUAL ? null : last });
}
