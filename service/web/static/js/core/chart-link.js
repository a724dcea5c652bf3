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

/** From when it was raised to when it returned; to now, while it stands. */
export function alarmSpanMs({ raised, returned, active }) {
  const raisedMs = Date.parse(raised);
  return [raisedMs, Math.max(raisedMs, active ? nowMs() : Date.parse(returned ?? raised))];
}

/** The page of an alarm's asset, with the charts held around it. */
export function chartPath(alarm) {
  const [from, to] = spanAround(...alarmSpanMs(alarm)).map(iso);
  return `${assetPath(alarm.asset)}?${new URLSearchParams({ from, to })}`;
}
