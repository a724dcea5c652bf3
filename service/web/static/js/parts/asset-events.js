// An asset's alarms, inspection rounds and replacements as events for its charts, with their key
// and their list.

import { get } from "../core/api.js";
import { eventsWithin } from "../core/chart-events.js";
import { alarmSpanMs, stillStands } from "../core/chart-link.js";
import { eventText } from "../core/chart-readout.js";
import { assetId, assetPath, nowMs } from "../core/context.js";
import { alarmFeed, useFeed, usePollWithForecast } from "../core/feeds.js";
import { usePoll } from "../core/poll.js";
import { DAY_MS, dateTime, duration, iso, isoDate } from "../core/time.js";
import { counted } from "../core/units.js";
import { h, useMemo, useState } from "../core/view.js";
import { button, sentence } from "../core/widgets.js";
import { openAlarms } from "./alarm-standing.js";

const MOST_ALARMS = 1000;
const POLL_MS = 60_000;
const MOST_NAMED = 4;
const LISTED_AT_ONCE = 20;
// A longer pause between two readings begins another round.
const ROUND_PAUSE_MS = 3_600_000;
const KEY = {
  warning: "warning alarm",
  critical: "critical alarm",
  inspection: "inspection round",
  replacement: "replacement",
};

function named(positions) {
  const names = [...new Set(positions)];
  return names.length > MOST_NAMED ? counted(names.length, "position") : names.join(", ");
}

function alarmEvent(alarm) {
  const [fromMs, toMs] = alarmSpanMs(alarm);
  const lasted = stillStands(alarm)
    ? "still standing"
    : `for ${duration((toMs - fromMs) / DAY_MS)}`;
  const message = alarm.peak_message ?? alarm.message;
  return {
    key: `alarm ${alarm.id}`,
    kind: alarm.worst_severity,
    fromMs,
    toMs: stillStands(alarm) ? Infinity : toMs,
    text: `${sentence(alarm.worst_severity)}, ${dateTime(fromMs)}, ${lasted}: ${message}`,
    signal: alarm.signal,
    parts: Object.keys(alarm.parts ?? {}),
  };
}

function recordEvent(kind, { id, ts }, parts) {
  const ms = Date.parse(ts);
  const text = `${sentence(KEY[kind])}, ${dateTime(ms)}: ${named(parts)}`;
  return { key: `record ${id}`, kind, fromMs: ms, toMs: ms, text, parts };
}

/** The inspections are in order. */
function roundEvents(inspections) {
  const rounds = [];
  for (const reading of inspections) {
    const before = rounds.at(-1)?.at(-1).ts;
    const near = before && Date.parse(reading.ts) - Date.parse(before) <= ROUND_PAUSE_MS;
    if (near && (before === reading.ts || isoDate(before) === isoDate(reading.ts)))
      rounds.at(-1).push(reading);
    else rounds.push([reading]);
  }
  const positions = (round) => round.map(({ position }) => position);
  return rounds.map((round) => recordEvent("inspection", round[0], positions(round)));
}

async function loadReplacements() {
  const { replacements } = await get(`${assetPath()}/replacements`);
  return replacements.map((record) => recordEvent("replacement", record, record.positions));
}

async function loadAlarms([fromMs, toMs]) {
  // The page's clock lags the service's a little, and must not miss an alarm raised just now.
  const span = { from: iso(fromMs), to: iso(toMs + POLL_MS) };
  const answer = await get("/alarms/history", { asset: assetId, ...span, limit: MOST_ALARMS });
  return { events: answer.alarms.map(alarmEvent), cutShort: answer.next != null };
}

/** A text that changes when one of the asset's alarms comes, goes or worsens. */
const alarmStates = (answer) =>
  openAlarms(answer)
    .filter(({ asset }) => asset === assetId)
    .map(({ id, severity, active }) => [id, severity, active])
    .join();

/**
 * { events, cutShort }, newest first, of at least the range `spanNow()`, which changes with the
 * `inputs`. The API leaves voided records out.
 */
export function useEvents(spanNow, inputs, { rounds = true } = {}) {
  async function loadRounds() {
    if (!rounds) return [];
    const from = iso(spanNow()[0] - DAY_MS);
    return roundEvents((await get(`${assetPath()}/inspections`, { from })).inspections);
  }
  const states = useFeed(alarmFeed, alarmStates);
  const [alarms] = usePoll(() => loadAlarms(spanNow()), POLL_MS, [states, ...inputs]);
  const loadRecords = async () => (await Promise.all([loadRounds(), loadReplacements()])).flat();
  const [records] = usePollWithForecast(loadRecords, inputs);
  return useMemo(() => {
    const events = [...(alarms?.events ?? []), ...(records ?? [])];
    return { events: events.sort((a, b) => b.fromMs - a.fromMs), cutShort: alarms?.cutShort };
  }, [alarms, records]);
}

/** Those to mark. An alarm that still stands ends at the present, however far the span reaches. */
export function eventsIn(events, spanMs) {
  const ended = (event) =>
    event.toMs === Infinity ? { ...event, toMs: Math.max(event.fromMs, nowMs()) } : event;
  return eventsWithin(events.map(ended), spanMs);
}

/** For a key: the kinds that occur. */
export const eventKey = (events, cutShort) => [
  Object.entries(KEY)
    .filter(([kind]) => events.some((event) => event.kind === kind))
    .map(([kind, text]) => h("span", eventText({ kind, text }))),
  cutShort && h("strong", `Only the latest ${counted(MOST_ALARMS, "alarm")} are marked`),
];

/** The marks in words, for the keyboard and screen readers too. `onChoose` is given an event. */
export function EventList({ events, onChoose }) {
  const [most, setMost] = useState(LISTED_AT_ONCE);
  if (!events.length) return null;
  const item = (event) =>
    h(
      "li",
      { key: event.key },
      onChoose
        ? button(h("span", eventText(event)), () => onChoose(event), { class: "link" })
        : eventText(event),
    );
  return h(
    "details.events",
    h("summary", `${counted(events.length, "mark")} in this range`),
    h("ul", events.slice(0, most).map(item)),
    events.length > most && button("Show more", () => setMost(3 * most)),
  );
}
