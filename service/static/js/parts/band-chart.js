// One part's forecast band over its inspections.

import { timeChart } from "../core/chart.js";
import { nowMs } from "../core/context.js";
import { h, paint } from "../core/dom.js";
import { date, dueDate, dueRange } from "../core/time.js";
import { number, quantity, unitOf } from "../core/units.js";
import { conditionOf, readingsOf } from "./condition.js";

const HEADROOM = 1.3;

export function bandChart() {
  const chart = timeChart({ height: 265 });
  const [caption, key] = [h("figcaption.spread"), h("div.key")];

  function show(part, inspections) {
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
    );
    const shown = (value) => unit.shown(value) ?? 10 * top;
    const points = part.band.map(({ ts, p05, p50, p95 }) => ({
      ms: Date.parse(ts),
      low: shown(p05),
      value: shown(p50),
      high: shown(p95),
    }));
    const times = [nowMs(), ...[...points, ...readings].map(({ ms }) => ms)];
    const [firstMs, lastMs] = [Math.min(...times), Math.max(...times)];
    const level = (name, text, value) => ({
      level: name,
      value: unit.shown(value),
      text: `${text} ${quantity(value, condition.key)}`,
    });
    const due = `due ${dueDate(part.due.p50)}${part.due.p05 ? ` (${dueRange(part.due)})` : ""}`;
    const title = `${condition.name} of ${part.position}, ${unit.name}`;
    chart.draw({
      label: `${title}: ${condition.text} now, ${due}`,
      points,
      readings,
      spanMs: [firstMs - 0.01 * (lastMs - firstMs), lastMs],
      range: [0, top],
      levels: [
        level("critical", "limit", condition.limit),
        ...(part.warn_mm ? [level("warning", "warning", part.warn_mm)] : []),
      ],
      moments: [{ ms: nowMs(), text: "today" }],
      describe: ({ ms, low, value, high }) =>
        `${date(ms)}: ${number(value)} ${unit.name} (${number(low)} to ${number(high)})`,
    });
    paint(caption, h("h3", title), h("span.quiet", due));
    paint(
      key,
      h("span", h("i.median"), "median"),
      h("span", h("i.band"), "90 % band"),
      readings.length > 0 && h("span", h("i.dot"), "inspection; a bar is a range"),
      readings.some(({ hollow }) => hollow) &&
        h("span", h("i.dot.hollow"), "none found, at the detection limit"),
      part.measure && !readings.length && h("span", "No inspection of this part yet"),
    );
  }

  return { element: h("figure.stack.close", caption, chart.element, key), show };
}
