// What one live chart draws: a signal's means between its lowest and highest, and its alarm levels.

import { spanText } from "../core/chart-range.js";
import { DAY_MS, date, duration, minute, second } from "../core/time.js";
import { bare, number, unitOf } from "../core/units.js";

// Over long ranges a declared signal has a point for at most this long.
const LEVEL_STEP_S = 600;
// Long ranges come from the ledger, which has these only if the plant file declares them.
const RECENT_ONLY = ["current_a", "voltage_v", "power_factor", "load_pct", "frequency_hz"];
const HEADROOM = 1.15;

/** The highest load of a stored reading, in % of its allowable. */
function loadPct(reading, figures) {
  const shares = figures
    .filter(({ key, allowable }) => allowable && key in reading)
    .map(({ key, allowable }) => reading[key] / allowable);
  return shares.length ? 100 * Math.max(...shares) : null;
}

/** Whether some of the loads on this chart are left out of the stress alarm, and so of its levels. */
export const hasUnjudgedLoads = ({ figures }, key) =>
  key === "stress_pct" &&
  figures.some(({ alarm, allowable }) => allowable && !alarm) &&
  figures.some(({ alarm }) => alarm);

function pointsOf(asset, key, { readings, lowest, highest, step_s: stepS, spanMs }) {
  const valueOf = (row) =>
    unitOf(key).shown(key === "stress_pct" ? loadPct(row, asset.figures) : row[key]);
  const holdS = asset.rules.find((rule) => rule.signal === "silence_s")?.warning ?? 0;
  const usualS = Math.max(holdS, asset.signals.some((own) => own.key === key) ? LEVEL_STEP_S : 0);
  const gapMs = 1000 * Math.max(1.5 * stepS, usualS + stepS);
  const judged = hasUnjudgedLoads(asset, key) ? asset.figures.filter(({ alarm }) => alarm) : [];
  const points = [];
  readings.forEach((reading, index) => {
    const [low, value, high] = [lowest[index], reading, highest[index]].map(valueOf);
    if (value == null) return;
    // A mean stands in the middle of its step, or of as much of that as lies in the range.
    const startMs = Date.parse(reading.ts);
    const middleMs =
      (Math.max(startMs, spanMs[0]) + Math.min(startMs + 1000 * stepS, spanMs[1])) / 2;
    const ms = stepS > 1 ? middleMs : Math.max(startMs, spanMs[0]);
    // A silence breaks the line: nothing is known about it.
    if (points.length && startMs - points.at(-1).startMs > gapMs)
      points.push({ ms: ms - 1, value: null });
    points.push({ ms, startMs, low, value, high, other: loadPct(reading, judged) });
  });
  return points;
}

export function levelsOf(asset, key) {
  return asset.rules
    .filter((rule) => rule.signal === key)
    .flatMap((rule) =>
      ["warning", "critical"].map((level) => ({ level, high: rule.high, limit: rule[level] })),
    )
    .filter(({ limit }) => limit != null)
    .map(({ level, high, limit }) => ({
      level,
      high,
      value: unitOf(key).shown(limit),
      caption: `${level} ${high ? "over" : "under"} ${bare(limit, key)}`,
    }));
}

/** The level that a rising value meets first, and the one for a falling value. */
function firstLevels(levels) {
  const valuesOf = (side) => levels.filter(({ high }) => high === side).map(({ value }) => value);
  return [Math.min(...valuesOf(true)), Math.max(...valuesOf(false))].filter(Number.isFinite);
}

function emptyText({ signals }, key, { while_running: fromLedger }) {
  const kept = !RECENT_ONLY.includes(key) || signals.some((declared) => declared.key === key);
  return fromLedger && !kept ? "Zoom in to two days to see this" : "No readings in this range";
}

/** `answer` may still be that of an earlier range, or undefined, while `loading`. */
export function liveView({ asset, key, label, answer, loading, spanMs, held, events }) {
  const points = answer ? pointsOf(asset, key, answer) : [];
  const levels = levelsOf(asset, key);
  const extremes = points.flatMap(({ low, high }) => [low ?? 0, high ?? 0]);
  const values = [0, ...firstLevels(levels), ...extremes];
  const time = (ms) => `${date(ms)}, ${(answer?.step_s >= 60 ? minute : second)(ms)}`;
  const length = duration((spanMs[1] - spanMs[0]) / DAY_MS);

  function describe({ startMs, low, value, high, other }) {
    const spread = number(low) === number(high) ? "" : ` (${number(low)} to ${number(high)})`;
    const amount = `${number(value)} ${unitOf(key).name}`.trim();
    const judged =
      other != null && other < value ? `; ${number(other)}\u00a0% in the stress alarm` : "";
    return `${time(startMs)}: ${amount}${spread}${judged}`;
  }

  return {
    label: held ? `${label}, ${spanText(spanMs)}` : `${label} over the last ${length}`,
    points,
    spanMs,
    levels,
    events,
    range: [HEADROOM * Math.min(...values), HEADROOM * Math.max(...values) || 1],
    describe,
    describeGap: (ms) => !loading && `${time(ms)}: no reading`,
    emptyText: loading ? "Loading…" : emptyText(asset, key, answer),
  };
}
