// How the date of a part's limit has moved from one forecast to the next.

import { dateTicks } from "../core/chart-axes.js";
import { TimeChart } from "../core/chart.js";
import { limitText } from "../core/limit-dates.js";
import { h } from "../core/view.js";
import { DAY_MS, calendarTicks, date, duration } from "../core/time.js";
import { card } from "../core/widgets.js";
import { isUndated } from "./condition.js";

const splits = (plot, axis, leastS, mostS) =>
  calendarTicks(1000 * leastS, 1000 * mostS, 5).map((ms) => ms / 1000);

function summary(part, points) {
  const [before, latest] = [points.at(-2), points.at(-1)];
  if (isUndated(part)) return `${part.position} has no date yet.`;
  if (!before)
    return `This is the first forecast for ${part.position}. One is kept each day, and one for each new record.`;
  // A null date was beyond the horizon, or there was none yet.
  if (!before.due.p05 && latest.due.p05)
    return `On ${date(before.ms)}, ${part.position} had no date. Now it is ${limitText(part.due)}.`;
  const [was, is] = [limitText(before.due, before.ms), limitText(latest.due)];
  // A shift too small to show in the dates themselves is within their doubt.
  if (was === is)
    return `The date for the limit of ${part.position} is ${is}, as it was on ${date(before.ms)}.`;
  if (is.startsWith("now"))
    return `On ${date(before.ms)}, the date for the limit of ${part.position} was ${was}. It is due ${is}.`;
  const days = before.value && latest.value && Math.round((latest.value - before.value) / DAY_MS);
  const span = Math.abs(days) === 1 ? "a day" : duration(days);
  const change = days ? `, ${span} ${days > 0 ? "later" : "earlier"}` : "";
  return `On ${date(before.ms)}, the date for the limit of ${part.position} was ${was}. Now it is ${is}${change}.`;
}

function chartView(part, dated) {
  const seconds = (moment) => moment && Date.parse(moment) / 1000;
  const known = dated
    .flatMap(({ due }) => [due.p05, due.p50])
    .filter(Boolean)
    .map(seconds);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const margin = Math.max(most - least, 180 * 86_400);
  const beyond = most + 10 * margin;
  const marginMs = 0.03 * (dated.at(-1).ms - dated[0].ms) + 60_000;
  return {
    label: `When ${part.position} reaches its limit, by each past forecast`,
    points: dated.map(({ ms, due }) => ({
      ms,
      due,
      low: seconds(due.p05) ?? beyond,
      value: seconds(due.p50),
      high: seconds(due.p95) ?? beyond,
    })),
    spanMs: [dated[0].ms - marginMs, dated.at(-1).ms + marginMs],
    range: [least - 0.1 * margin, most + 0.5 * margin],
    describe: ({ ms, due }) => `On ${date(ms)}: ${limitText(due, ms)}`,
  };
}

export function dateDrift(part, forecasts) {
  const dated = forecasts.flatMap(({ made, replayed, components }) => {
    const due = components.find(({ id }) => id === part.id)?.due;
    return due
      ? [{ ms: Date.parse(made), replayed, due, value: due.p50 && Date.parse(due.p50) }]
      : [];
  });
  const drawn = dated.filter(({ due }) => due.p05).length > 1 && dated.some(({ value }) => value);
  const valueTicks = { values: dateTicks, splits };
  return card(
    "How the date has moved",
    h("p", summary(part, dated)),
    drawn && h(TimeChart, { height: 190, dots: true, valueTicks, view: chartView(part, dated) }),
    h(
      "small",
      drawn &&
        "Across, the day of the forecast; up, the date that it gave for the limit, with its 90 % range. ",
      dated.some(({ replayed }) => replayed) &&
        "The early ones were worked out afterwards, from what was known then.",
    ),
  );
}
