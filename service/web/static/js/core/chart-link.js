// Links to an asset's charts, held at a range of time.

import { assetPath, nowMs } from "./context.js";
import { iso } from "./time.js";

const LEAST_MARGIN_MS = 5 * 60_000;

/** A range that shows what led up to an event, and what followed. */
export function spanAround(fromMs, toMs) {
  const marginMs = Math.max((toMs - fromMs) / 4, LEAST_MARGIN_MS);
  const ends = [fromMs - marginMs, toMs + marginMs];
  return ends.map((ms) => 1000 * Math.round(ms / 1000));
}

/** An alarm that was withdrawn is closed without ever having returned. */
export const stillStands = ({ active, closed }) => active && !closed;

/** From when it was raised to when it ended; to now, while it stands. */
export function alarmSpanMs(alarm) {
  const withdrawn = alarm.events?.findLast(({ event }) => event === "withdrawn")?.ts;
  const endMs = stillStands(alarm)
    ? nowMs()
    : Date.parse(alarm.returned ?? withdrawn ?? alarm.raised);
  const raisedMs = Date.parse(alarm.raised);
  return [raisedMs, Math.max(raisedMs, endMs)];
}

/** The page of an alarm's asset, with the charts held around it. */
export function chartPath(alarm) {
  const [from, to] = spanAround(...alarmSpanMs(alarm)).map(iso);
  return `${assetPath(alarm.asset)}?${new URLSearchParams({ from, to })}`;
}
