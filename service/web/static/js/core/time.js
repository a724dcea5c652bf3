// Dates and times, in the plant's time zone whatever the browser's is.
// Every plant reads "7 Mar 2027, 14:05", as models/dates.py writes it in the server's sentences.

import { nowMs, plant } from "./context.js";
import { counted } from "./units.js";

export const DAY_MS = 86_400_000;
const DAYS_A_YEAR = 365.25;
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120, 240];

export function formatter(options, locale = "en-GB") {
  const format = new Intl.DateTimeFormat(locale, {
    timeZone: plant.timezone,
    hourCycle: "h23",
    ...options,
  });
  return (moment) => format.format(msOf(moment)).replace("Sept", "Sep");
}

const DATE = { day: "numeric", month: "short", year: "numeric" };
const TIME = { hour: "2-digit", minute: "2-digit" };

export const date = formatter(DATE);
export const month = formatter({ month: "short", year: "numeric" });
export const minute = formatter(TIME);
export const second = formatter({ ...TIME, second: "2-digit" });
export const dateTime = (moment) => `${date(moment)}, ${minute(moment)}`;
export const isoDate = formatter({ dateStyle: "short" }, "sv-SE");
export const iso = (ms) => new Date(ms).toISOString();

/** A time without an offset is the plant's, and a bare date such as "2027-03-01" is its noon. */
export function msOf(moment) {
  if (typeof moment === "number") return moment;
  if (/T.*[Z+-]/.test(moment)) return Date.parse(moment);
  const asUtcMs = Date.parse(moment.includes("T") ? `${moment}Z` : `${moment}T12:00:00Z`);
  const wallMs = Date.parse(`${isoDate(asUtcMs)}T${second(asUtcMs)}Z`);
  return 2 * asUtcMs - wallMs;
}

export function duration(days) {
  const seconds = Math.abs(days) * 86_400;
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  if (seconds < 36 * 3600) return `${Math.round(seconds / 3600)} h`;
  const whole = Math.round(Math.abs(days));
  if (whole < 90) return counted(whole, "day");
  if (whole < 730) return counted(Math.round((12 * whole) / DAYS_A_YEAR), "month");
  return `${(whole / DAYS_A_YEAR).toFixed(whole < 3650 ? 1 : 0)} years`;
}

export const daysUntil = (moment) => (msOf(moment) - nowMs()) / DAY_MS;
export const ago = (moment) => `${duration(Math.min(daysUntil(moment), 0))} ago`;

/** How far off a day of the plan is. */
export function relativeDay(day) {
  const days = Math.round((msOf(day) - msOf(isoDate(nowMs()))) / DAY_MS);
  if (days < 0) return `${counted(-days, "day")} ago`;
  return ["today", "tomorrow"][days] ?? `in ${duration(days)}`;
}

/** The first days of at most so many evenly spaced months. */
export function calendarTicks(firstMs, lastMs, most) {
  const monthOf = (ms) => 12 * new Date(ms).getUTCFullYear() + new Date(ms).getUTCMonth();
  const [first, last] = [monthOf(firstMs) + 1, monthOf(lastMs)];
  const step = MONTH_STEPS.find((months) => last - first < months * most) ?? MONTH_STEPS.at(-1);
  const ticks = [];
  for (let month = Math.ceil(first / step) * step; month <= last; month += step) {
    ticks.push(msOf(iso(Date.UTC(1970, month - 12 * 1970)).slice(0, 10)));
  }
  return ticks;
}
