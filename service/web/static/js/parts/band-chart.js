// One part's forecast band over its inspections.

import { TimeChart } from "../core/chart.js";
import { nowMs } from "../core/context.js";
import { h } from "../core/view.js";
import { date, dueRange } from "../core/time.js";
import { number, quantity, unitOf } from "../core/units.js";
import { bandAt, bandTimes } from "./band.js";
import { conditionOf, dueText, readingsOf, towardsLimit } from "./condition.js";

const HEADROOM = 1.18;

/** The contents of a figure. */
export function bandChart(part, inspections) {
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
  const points = bandTimes(part).map((ms) => {
    const [low, value, high] = ["p05", "p50", "p95"].map((edge) =>
      Math.min(unit.shown(bandAt(part, edge, ms)), 100 * top),
    );
    return { ms, low, value, high };
  });
  const least = Math.min(...[...points, ...readings].map(({ low }) => low || top / 100));
  const times = [nowMs(), ...[...points, ...readings].map(({ ms }) => ms)];
  const [firstMs, lastMs] = [Math.min(...times), Math.max(...times)];
  const level = (name, text, value) => ({
    level: name,
    value: unit.shown(value),
    text: `${text} ${quantity(value, condition.key)}`,
  });
  const due = `${dueText(part)}${part.due.p05 ? ` (${dueRange(part.due)})` : ""}`;
  const title = `${condition.name} ${isCrack ? "in" : "of"} ${part.position}, ${unit.name}`;
  const caption = h("figcaption.spread", h("h3", title), h("span.quiet", due));
  if (!points.length) {
    const seen = readings.length ? `Last measured at ${condition.text}` : "Not yet measured";
    const limit = quantity(condition.limit, condition.key);
    return [caption, h("div.key", h("span", `${seen}; the limit is ${limit}.`))];
  }
  const view = {
    label: `${title}: ${condition.text} now, ${due}`,
    points,
    readings,
    spanMs: [firstMs - 0.01 * (lastMs - firstMs), lastMs],
    range: [isCrack ? least / 2 : 0, top],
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
    h("span", h("i.median"), isCrack ? "median, on a logarithmic scale" : "median"),
    h("span", h("i.band"), "90 % band"),
    readings.length > 0 && h("span", h("i.dot"), "inspection; a bar is a range"),
    readings.some(({ hollow }) => hollow) &&
      h("span", h("i.dot.hollow"), "none found, at the detection limit"),
    part.measure && !readings.length && h("span", "No inspection of this part yet"),
  );
  // A crack stays tiny for most of its life, which only a logarithmic axis can show.
  return [caption, h(TimeChart, { key: `log ${isCrack}`, height: 265, log: isCrack, view }), key];
}
