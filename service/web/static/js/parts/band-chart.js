// One part's forecast band over its inspections.

import { TimeChart } from "../core/chart.js";
import { nowMs } from "../core/context.js";
import { h, useState } from "../core/view.js";
import { DAY_MS, date } from "../core/time.js";
import { number, quantity, unitOf } from "../core/units.js";
import { button } from "../core/widgets.js";
import { EventList, eventKey, eventsIn, useEvents } from "./asset-events.js";
import { bandAt, bandTimes } from "./band.js";
import { conditionOf, dueText, readingsOf, towardsLimit } from "./condition.js";

const HEADROOM = 1.18;
// Between the band's own few points, so that the cursor can read it anywhere.
const SAMPLES = 200;
const LEAST_ZOOM_MS = 7 * DAY_MS;
const ZOOMED_MARGIN = 1.1;

/** The band at the times where it bends, and evenly between, as far as it lies in the span. */
function bandPoints(part, [fromMs, toMs], shown) {
  const bends = bandTimes(part);
  const [firstMs, lastMs] = [Math.max(fromMs, bends[0]), Math.min(toMs, bends.at(-1))];
  if (!(firstMs <= lastMs)) return [];
  const even = Array.from(
    { length: SAMPLES },
    (_, n) => firstMs + (n / SAMPLES) * (lastMs - firstMs),
  );
  return [...new Set([...even, lastMs, ...bends.filter((ms) => firstMs < ms && ms < lastMs)])]
    .sort((a, b) => a - b)
    .map((ms) => {
      const [low, value, high] = ["p05", "p50", "p95"].map((edge) => shown(bandAt(part, edge, ms)));
      return { ms, low, value, high };
    });
}

/** The part's last replacement, and the alarms that have named it since. */
function eventsOf(part, events) {
  // The last is how an alarm on remaining life names a part.
  const names = [part.position, part.id, `${part.id} (${part.mechanism})`];
  const own = events.filter(({ parts }) => names.some((name) => parts.includes(name)));
  const fitted = own.find(({ kind, fromMs }) => kind === "replacement" && fromMs <= nowMs());
  return own.filter((event) => event === fitted || event.toMs > (fitted?.fromMs ?? -Infinity));
}

/** The contents of a figure. */
export function BandChart({ part, inspections }) {
  const [zoomMs, setZoomMs] = useState(null);
  const lifeMs = () => [Math.min(Date.parse(part.life_start) || 0, nowMs()), nowMs()];
  const { events: all } = useEvents(lifeMs, [part.life_start], { rounds: false });
  const events = eventsOf(part, all);
  const isCrack = part.measure === "crack";
  const condition = conditionOf(part);
  const unit = unitOf(condition.key);
  const readings = readingsOf(part, inspections).map((reading) => ({
    ms: Date.parse(reading.ts),
    low: unit.shown(reading.low_mm),
    high: unit.shown(reading.high_mm),
    hollow: reading.below_detection,
  }));
  const top = Math.max(
    HEADROOM * unit.shown(condition.limit),
    ...readings.map(({ high }) => 1.1 * high),
    towardsLimit(part) < 0 ? 1.1 * unit.shown(part.band[0]?.p95 ?? part.warn_mm) : 0,
  );
  const fittedMs = events.filter(({ kind }) => kind === "replacement").map(({ fromMs }) => fromMs);
  const times = [nowMs(), ...fittedMs, ...bandTimes(part), ...readings.map(({ ms }) => ms)];
  const [firstMs, lastMs] = [Math.min(...times), Math.max(...times)];
  const spanMs = zoomMs ?? [firstMs - 0.01 * (lastMs - firstMs), lastMs];
  const points = bandPoints(part, spanMs, (value) => Math.min(unit.shown(value), 100 * top));
  const seen = [...points, ...readings.filter(({ ms }) => spanMs[0] <= ms && ms <= spanMs[1])];
  const least = Math.min(top, ...seen.map(({ low }) => low || top / 100));
  // Zoomed in on a young part, the limit would leave the curve flat on the floor.
  const highest = zoomMs && ZOOMED_MARGIN * Math.max(0, ...seen.map(({ high }) => high));
  const most = Math.min(highest || top, top);
  const marked = eventsIn(events, spanMs);

  function unzoom({ currentTarget }) {
    // This button is about to go, and would take the keyboard's place with it.
    currentTarget.closest("figure").querySelector(".plot").focus({ preventScroll: true });
    setZoomMs(null);
  }

  function zoom([fromMs, toMs]) {
    const shortMs = Math.max(LEAST_ZOOM_MS - (toMs - fromMs), 0);
    setZoomMs([fromMs - shortMs / 2, toMs + shortMs / 2]);
  }

  const level = (name, text, value) => ({
    level: name,
    value: unit.shown(value),
    text: `${text} ${quantity(value, condition.key)}`,
  });
  const due = dueText(part);
  const title = `${condition.name} ${isCrack ? "in" : "of"} ${part.position}, ${unit.name}`;
  const caption = h("figcaption.spread", h("h3", title), h("span.quiet", due));
  if (!part.band.length) {
    const last = readings.length ? `Last measured at ${condition.text}` : "Not yet measured";
    const limit = quantity(condition.limit, condition.key);
    return [caption, h("div.key", h("span", `${last}; the limit is ${limit}.`))];
  }
  const view = {
    label: `${title}: ${condition.text} now, ${due}`,
    points,
    readings,
    events: marked,
    spanMs,
    range: [isCrack ? Math.min(least, most) / 2 : 0, most],
    levels: [
      level("critical", "limit", condition.limit),
      ...(part.warn_mm ? [level("warning", "warning", part.warn_mm)] : []),
    ],
    moments: [{ ms: nowMs(), text: "today" }],
    describe: ({ ms, low, value, high }) =>
      `${date(ms)}: ${number(value)} ${unit.name} (${number(low)} to ${number(high)})`,
  };
  const key = h(
    "div.key",
    h(
      "span",
      h("i.median"),
      isCrack ? "best estimate; each line up is ten times the size" : "best estimate",
    ),
    h("span", h("i.band"), "90 % range"),
    readings.length > 0 && h("span", h("i.dot"), "inspection; a bar is a range"),
    readings.some(({ hollow }) => hollow) &&
      h("span", h("i.dot.hollow"), "none found, at the detection limit"),
    part.measure && !readings.length && h("span", "No inspection of this part yet"),
    eventKey(marked),
    zoomMs ? button("Show the whole life", unzoom, { class: "link" }) : h("span", "drag to zoom"),
  );
  // A crack stays tiny for most of its life, which only a logarithmic axis can show.
  const chart = h(TimeChart, { height: 280, log: isCrack, view, onZoom: zoom });
  return [caption, chart, key, h(EventList, { events: marked })];
}
