// Power, speed, load, and the signals that are declared or have a rule: the value now, and charts
// that share a range and a cursor.

import { apiUrl, get } from "../core/api.js";
import { spanAround } from "../core/chart-link.js";
import { useCursor } from "../core/chart-pointer.js";
import { keepInAddress, rangeInAddress, spanOf, tidied } from "../core/chart-range.js";
import { TimeChart } from "../core/chart.js";
import { assetPath, nowMs } from "../core/context.js";
import { assetFeed, useFeed } from "../core/feeds.js";
import { usePoll } from "../core/poll.js";
import { duration, iso } from "../core/time.js";
import { bare, quantity, unitOf } from "../core/units.js";
import { h, useLayoutEffect, useMemo, useRef, useState } from "../core/view.js";
import { card, flag } from "../core/widgets.js";
import { EventList, eventKey, eventsIn, useEvents } from "./asset-events.js";
import { hasUnjudgedLoads, levelsOf, liveView } from "./live-curves.js";
import { liveRangeChoices, rangeControls } from "./range-controls.js";

const POINTS = 300;
const HEIGHT_PX = 240;
const SLOWEST_POLL_MS = 60_000;

/** Labels by key, of what there is to show of this asset. */
function signalsOf({ driven = true, figures, signals, alarmed_signals: alarmed }) {
  return {
    ...(driven && { power_kw: "Power", speed_rpm: "Speed" }),
    ...(figures.length > 0 && { stress_pct: "Highest load, of its allowable" }),
    ...Object.fromEntries([...signals, ...alarmed].map(({ key, label }) => [key, label])),
  };
}

function ValueNow({ signal: key, label }) {
  const { live, levels } = useFeed(assetFeed);
  const worst = key === "stress_pct" && live?.worst_figure;
  const torque =
    key === "power_kw" &&
    live?.torque_nm != null &&
    flag(levels.torque_nm, `torque ${quantity(live.torque_nm, "nm")}`);
  const value = h(
    "strong",
    flag(levels[worst ? worst.key : key], bare(worst ? worst.pct : live?.[key], key)),
  );
  return h(
    "figcaption",
    h("span.quiet", label),
    h("span.reading", { class: live?.stale && "stale" }, value, ` ${unitOf(key).name}`),
    h("span.quiet.aside", { class: live?.stale && "stale" }, torque || worst?.label),
  );
}

const spanQuery = ([fromMs, toMs]) => ({ from: iso(fromMs), to: iso(toMs) });

async function load(range) {
  const spanMs = spanOf(range);
  const query = { ...spanQuery(spanMs), points: POINTS, extremes: true };
  return { range, spanMs, ...(await get(`${assetPath()}/readings`, query)) };
}

/** A long range gains a point only now and then, and a past one only from late readings. */
function pollMs(range) {
  const [fromMs, toMs] = spanOf(range);
  if (range.heldMs && toMs < nowMs()) return SLOWEST_POLL_MS;
  return Math.min((toMs - fromMs) / 1200, SLOWEST_POLL_MS) + 500;
}

function curveKey({ step_s: stepS, while_running: whileRunning }) {
  const step = duration(Math.max(stepS, 1) / 86_400);
  const mean = stepS < 1 ? "readings" : `mean of ${step}${whileRunning ? ", while running" : ""}`;
  const extremes = whileRunning
    ? "lowest to highest, roughly: zoom in to two days for every peak"
    : "lowest to highest";
  return [h("span", h("i.median"), mean), h("span", h("i.band"), extremes)];
}

/** An alarm is marked on its signal's chart, or on all if its signal has none. */
const eventsOf = (key, labels, events) =>
  events
    .filter(({ signal }) => signal === key || !Object.hasOwn(labels, signal))
    .map((event) => ({ ...event, shaded: event.signal === key }));

/** The cursor is kept here, so that moving it works out no curve anew. */
function Panels({ asset, panels, held, onZoom }) {
  const [sharedCursor, element] = [useCursor(), useRef()];
  // A link to a held range is a link to these charts.
  useLayoutEffect(() => {
    if (held) element.current.closest("section").scrollIntoView();
  }, []);
  const limit = ({ level, caption }) => h("span", h("i.level", { class: level }), caption);
  const figure = ({ key, label, view }) =>
    h(
      "figure",
      { key },
      h(ValueNow, { signal: key, label: held ? `${label}, now` : label }),
      h(TimeChart, { height: HEIGHT_PX, outlined: true, view, sharedCursor, onZoom }),
      h(
        "div.key",
        // On a phone, the line that says so may have scrolled away.
        held && h("span.tag", "chart held"),
        hasUnjudgedLoads(asset, key) && h("span", h("i.other"), "highest in the stress alarm"),
        levelsOf(asset, key).map(limit),
      ),
    );
  return h("div.panels.live", { ref: element }, panels.map(figure));
}

export function LiveCharts({ asset }) {
  const [range, showRange] = useState(rangeInAddress);
  const [answer] = usePoll(
    () => load(range),
    () => pollMs(range),
    [range],
  );
  const { events, cutShort } = useEvents(() => spanOf(range), [range]);
  const [loading, held] = [answer?.range !== range, Boolean(range.heldMs)];
  const spanMs = useMemo(() => (loading ? spanOf(range) : answer.spanMs), [answer, range]);

  function setRange(chosen) {
    keepInAddress(chosen);
    showRange(chosen);
  }
  const hold = (span) => setRange({ last: range.last, heldMs: tidied(span) });
  const holdAround = ({ fromMs, toMs }) => hold(spanAround(fromMs, toMs));

  const labels = signalsOf(asset);
  const marked = eventsIn(events, spanMs);
  const panels = Object.entries(labels).map(([key, label]) => {
    const shown = { answer, loading, spanMs, held, events: eventsOf(key, labels, marked) };
    return { key, label, view: liveView({ asset, key, label, ...shown }) };
  });
  const csv = apiUrl(`${assetPath()}/readings`, { ...spanQuery(spanMs), format: "csv" });
  return card(
    [held ? "Live values, held charts" : "Live", liveRangeChoices(range, setRange)],
    h("p.error", { role: "alert" }, range.fault),
    rangeControls(range, setRange),
    h(Panels, { asset, panels, held, onZoom: hold }),
    h(
      "div.key",
      answer && curveKey(answer),
      eventKey(marked, cutShort),
      h("a", { href: csv }, "CSV of this range"),
    ),
    h(EventList, { events: marked, onChoose: holdAround }),
  );
}
