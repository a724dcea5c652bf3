// What a chart says at its cursor: the value, and the events there.

import { eventsWithin } from "./chart-events.js";
import { h } from "./view.js";

const REACH_PX = 8;
const MOST_EVENTS = 2;

/** The nearest point. In a break of the curve, or past its ends, only one that is within reach. */
function pointAt(points, ms, reachMs) {
  const after = points.findIndex((point) => point.ms >= ms);
  const onCurve = points[after - 1]?.value != null && points[after].value != null;
  const away = (point) => Math.abs(point.ms - ms);
  const [nearest] = points.filter(({ value }) => value != null).sort((a, b) => away(a) - away(b));
  return nearest && (onCurve || away(nearest) <= reachMs) ? nearest : null;
}

/** An alarm may last for months, so within the plot it is named only where it began. */
function eventsAt(events, ms, reachMs, onMarks) {
  const away = ({ fromMs }) => Math.abs(fromMs - ms);
  return eventsWithin(events, [ms - reachMs, ms + reachMs])
    .filter((event) => onMarks || away(event) <= reachMs)
    .sort((a, b) => away(a) - away(b));
}

export const eventText = ({ kind, text }) => [h("i.event", { class: kind }), text];

/** Events are named only on the chart that is `pointedAt`, and not while it is dragged over. */
export function readout(view, { share, onMarks, dragFrom }, pointedAt, widthPx) {
  const [fromMs, toMs] = view.spanMs;
  const [ms, reachMs] = [fromMs + share * (toMs - fromMs), (REACH_PX * (toMs - fromMs)) / widthPx];
  const point = pointAt(view.points, ms, reachMs);
  const value = point ? view.describe(point) : view.describeGap?.(ms);
  const named = pointedAt && dragFrom == null;
  const events = named ? eventsAt(view.events ?? [], ms, reachMs, onMarks) : [];
  if (!value && !events.length) return null;
  // In the corner furthest from the point, so as not to cover it. Events need the full height.
  const inUpperHalf = !events.length && point?.value > (view.range[0] + view.range[1]) / 2;
  return h(
    "div.readout",
    { class: `at-${share > 0.5 ? "left" : "right"} at-${inUpperHalf ? "bottom" : "top"}` },
    value && h("p", value),
    events.slice(0, MOST_EVENTS).map((event) => h("p", eventText(event))),
    events.length > MOST_EVENTS && h("p.quiet", `and ${events.length - MOST_EVENTS} more`),
  );
}
