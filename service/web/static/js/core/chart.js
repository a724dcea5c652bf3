// One chart over time: a curve, perhaps inside a band, with marks and a readout under the pointer.

import uPlot from "../../vendor/uplot/uPlot.esm.js";
import { axes, colour, decadeTicks, numberTicks } from "./chart-axes.js";
import { drawMarks } from "./chart-marks.js";
import { plant } from "./context.js";
import { h, useLayoutEffect, useRef, useState } from "./view.js";

// With more points than this, dots would hide the curve.
const MOST_DOTS = 60;
// uPlot's numbers for its scales.
const [LINEAR, LOGARITHMIC] = [1, 3];
const NOTHING = { label: "Loading", points: [], spanMs: [0, 1000], range: [1, 10] };

/** `viewNow()` is what to draw, and `onPoint` is told the index of the point under the pointer. */
function plotOptions(
  { height, dots, log, valueTicks = { values: numberTicks } },
  viewNow,
  onPoint,
) {
  function dotted() {
    const { points } = viewNow();
    const alone = (index) => points[index - 1]?.value == null && points[index + 1]?.value == null;
    return points
      .map((point, index) => index)
      .filter((index) => (dots && points.length <= MOST_DOTS) || alone(index));
  }

  const edge = { stroke: "transparent", points: { show: false } };
  const stroke = () => colour("line");
  return {
    width: 300,
    height,
    padding: [10, 26, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), plant.timezone),
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: {
      x: { range: () => viewNow().spanMs.map((ms) => ms / 1000) },
      y: { distr: log ? LOGARITHMIC : LINEAR, range: () => viewNow().range },
    },
    axes: axes(log ? decadeTicks : valueTicks),
    series: [
      {},
      edge,
      edge,
      { stroke, width: 1.6, points: { show: true, size: 5, fill: stroke, filter: dotted } },
    ],
    bands: [{ series: [1, 2], fill: () => colour("band") }],
    hooks: {
      draw: [(drawn) => drawMarks(drawn, viewNow())],
      setCursor: [({ cursor }) => onPoint(cursor.idx)],
    },
  };
}

/**
 * `view` is { label, points: [{ ms, value, low, high }], spanMs, range, describe, emptyText } and
 * the marks of `drawMarks`. A null value breaks the curve. The other props are read only once.
 */
export function TimeChart({ view = NOTHING, ...shape }) {
  const [holder, plot, latest] = [useRef(), useRef(), useRef()];
  const [pointed, setPointed] = useState(null);
  const { height } = shape;
  latest.current = view;

  useLayoutEffect(() => {
    const element = holder.current;
    const options = plotOptions(shape, () => latest.current, setPointed);
    plot.current = new uPlot(options, [[], [], [], []], element);
    const observer = new ResizeObserver(
      () => element.clientWidth && plot.current.setSize({ width: element.clientWidth, height }),
    );
    observer.observe(element);
    return () => {
      observer.disconnect();
      plot.current.destroy();
    };
  }, []);

  useLayoutEffect(() => {
    const column = (key) => view.points.map((point) => point[key] ?? null);
    const seconds = view.points.map((point) => point.ms / 1000);
    plot.current.setData([seconds, ...["high", "low", "value"].map(column)]);
  }, [view]);

  const point = view.points[pointed];
  return h(
    "div.chart",
    { role: "img", "aria-label": view.label, style: `height: ${height}px` },
    h("div.readout", point?.value != null && view.describe(point)),
    h("div.chart-message", view.points.every(({ value }) => value == null) && view.emptyText),
    h("div", { ref: holder }),
  );
}
