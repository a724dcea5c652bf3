// Power, speed, stress and declared signals: the value now, and its chart against the alarm levels.

import { apiUrl, get } from "../core/api.js";
import { TimeChart } from "../core/chart.js";
import { assetPath, nowMs } from "../core/context.js";
import { h, useState } from "../core/view.js";
import { alarmFeed, assetFeed, useFeed } from "../core/feeds.js";
import { usePoll } from "../core/poll.js";
import { DAY_MS, date, duration, iso, second } from "../core/time.js";
import { bare, quantity, unitOf } from "../core/units.js";
import { button, card, flag } from "../core/widgets.js";

const POINTS = 300;
// Over long ranges a declared signal has a point for at most this long.
const LEVEL_STEP_S = 600;
const HEADROOM = 1.2;
const RANGES_MS = {
  "10 min": 600_000,
  "1 h": 3_600_000,
  "8 h": DAY_MS / 3,
  Day: DAY_MS,
  Week: 7 * DAY_MS,
  Month: 30 * DAY_MS,
  Year: 365 * DAY_MS,
};

/** Labels by key, of what there is to show of this asset. */
function signalsOf({ driven = true, figures, signals }) {
  return {
    ...(driven && { power_kw: "Power", speed_rpm: "Speed" }),
    ...(figures.length > 0 && { stress_pct: "Stress of allowable" }),
    ...Object.fromEntries(signals.map(({ key, label }) => [key, label])),
  };
}

/** The highest stress of a stored reading, in % of its allowable. */
function stressPct(reading, figures) {
  const judged = figures.filter(
    ({ key, alarm, allowable }) => alarm && allowable && key in reading,
  );
  return judged.length
    ? 100 * Math.max(...judged.map(({ key, allowable }) => reading[key] / allowable))
    : null;
}

/** A silence longer than `gapMs` breaks the line: nothing is known about it. */
function curve(readings, valueOf, gapMs) {
  const points = [];
  for (const reading of readings) {
    const [ms, value] = [Date.parse(reading.ts), valueOf(reading)];
    if (value == null) continue;
    if (points.length && ms - points.at(-1).ms > gapMs) points.push({ ms: ms - 1, value: null });
    points.push({ ms, value });
  }
  return points;
}

function levelsOf(asset, key) {
  return asset.rules
    .filter((rule) => rule.signal === key)
    .flatMap((rule) =>
      ["warning", "critical"].map((level) => ({ level, high: rule.high, limit: rule[level] })),
    )
    .filter(({ limit }) => limit != null)
    .map(({ level, high, limit }) => ({
      level,
      value: unitOf(key).shown(limit),
      caption: `${level} ${high ? "over" : "under"} ${bare(limit, key)}`,
    }));
}

function chartView(key, label, asset, { readings, step_s: stepS, spanMs }) {
  const unit = unitOf(key);
  const holdS = asset.rules.find((rule) => rule.signal === "silence_s")?.warning ?? 0;
  const valueOf = (reading) =>
    unit.shown(key === "stress_pct" ? stressPct(reading, asset.figures) : reading[key]);
  const usualS = Math.max(holdS, asset.signals.some((own) => own.key === key) ? LEVEL_STEP_S : 0);
  const points = curve(readings, valueOf, 1000 * Math.max(1.5 * stepS, usualS + stepS));
  const levels = levelsOf(asset, key);
  const values = points.map((point) => point.value ?? 0);
  const nearest = Math.min(...levels.map((level) => level.value));
  return {
    label: `${label} over the last ${duration((spanMs[1] - spanMs[0]) / DAY_MS)}`,
    points,
    spanMs,
    levels,
    range: [
      Math.min(0, ...values),
      HEADROOM * Math.max(0, ...values, levels.length ? nearest : 0) || 1,
    ],
    describe: ({ ms, value }) => `${date(ms)}, ${second(ms)}: ${quantity(unit.sent(value), key)}`,
    emptyText: "No readings in this range",
  };
}

function ValueNow({ signal: key, label }) {
  const { id, live } = useFeed(assetFeed);
  const { alarms = [] } = useFeed(alarmFeed) ?? {};
  const alarm = alarms.find(
    ({ asset, active, signal }) => asset === id && active && signal === key,
  );
  const torque =
    key === "power_kw" && live?.torque_nm != null && `torque ${quantity(live.torque_nm, "nm")}`;
  const stress =
    key === "stress_pct" && live?.stress_mpa != null && quantity(live.stress_mpa, "mpa");
  const value = h("strong", flag(alarm?.severity, bare(live?.[key], key)));
  return h(
    "figcaption",
    h("span.quiet", label),
    h("span.reading", { class: live?.stale && "stale" }, value, ` ${unitOf(key).name}`),
    h("span.quiet.aside", { class: live?.stale && "stale" }, torque || stress),
  );
}

async function load(rangeMs) {
  const spanMs = [nowMs() - rangeMs, nowMs()];
  const answer = await get(`${assetPath()}/readings`, { from: iso(spanMs[0]), points: POINTS });
  return { spanMs, ...answer };
}

function aboutMeans({ spanMs: [fromMs, toMs], step_s: stepS }) {
  const running = toMs - fromMs > 2 * DAY_MS ? " while running" : "";
  const csv = apiUrl(`${assetPath()}/readings`, { from: iso(fromMs), format: "csv" });
  return [`Means over ${duration(stepS / 86_400)}${running} · `, h("a", { href: csv }, "CSV")];
}

export function LiveCharts({ asset }) {
  const [range, setRange] = useState("1 h");
  const rangeMs = RANGES_MS[range];
  // A long range gains a point only now and then.
  const [answer] = usePoll(() => load(rangeMs), Math.min(rangeMs / 1200, 60_000) + 500, [range]);
  const choices = h(
    "div.choices",
    { role: "group", "aria-label": "Range" },
    Object.keys(RANGES_MS).map((name) =>
      button(name, () => setRange(name), { "aria-pressed": name === range }),
    ),
  );
  const limits = (key) =>
    levelsOf(asset, key).map(({ level, caption }) =>
      h("span", h("i.level", { class: level }), caption),
    );
  const figures = Object.entries(signalsOf(asset)).map(([key, label]) =>
    h(
      "figure",
      h(ValueNow, { signal: key, label }),
      h(TimeChart, { height: 120, view: answer && chartView(key, label, asset, answer) }),
      h("div.key", limits(key)),
    ),
  );
  return card(
    ["Live", h("small.grow", answer && aboutMeans(answer)), choices],
    h("div.panels.live", figures),
  );
}
