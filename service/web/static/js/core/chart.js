// One chart over time: a curve, perhaps inside a band, with marks, a cursor and a drag to zoom.

import uPlot from "../../vendor/uplot/uPlot.esm.js";
import { axes, colour, decadeTicks, numberTicks } from "./chart-axes.js";
import { ALARM_ROW_PX, drawEvents } from "./chart-events.js";
import { drawMarks } from "./chart-marks.js";
import { useCursor, usePointer } from "./chart-pointer.js";
import { readout } from "./chart-readout.js";
import { plant } from "./context.js";
import { h, useLayoutEffect, useRef, useState } from "./view.js";

// With more points than this, dots would hide the curve.
const MOST_DOTS = 60;
// uPlot's numbers for its scales.
const [LINEAR, LOGARITHMIC] = [1, 3];
// A point's keys, in the order of the series.
const COLUMNS = ["high", "low", "value", "other"];

/** `viewNow()` is what to draw. With `outlined`, a band one point wide can still be seen. */
function plotOptions({ height, dots, log, outlined, valueTicks }, viewNow) {
  function dotted() {
    const { points } = viewNow();
    const alone = (index) => points[index - 1]?.value == null && points[index + 1]?.value == null;
    return points
      .map((point, index) => index)
      .filter((index) => (dots && points.length <= MOST_DOTS) || alone(index));
  }

  const curve = (name, width, size) => ({
    stroke: () => colour(name),
    width,
    points: { show: true, size, fill: () => colour(name), filter: dotted },
  });
  const edge = outlined ? curve("ramp", 1, 3) : { stroke: "transparent", points: { show: false } };
  return {
    width: 300,
    height,
    padding: [ALARM_ROW_PX, 26, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), plant.timezone),
    legend: { show: false },
    // uPlot's own cursor knows only the mouse.
    cursor: { show: false },
    scales: {
      x: { range: () => viewNow().spanMs.map((ms) => ms / 1000) },
      y: { distr: log ? LOGARITHMIC : LINEAR, range: () => viewNow().range },
    },
    axes: axes(log ? decadeTicks : (valueTicks ?? { values: numberTicks })),
    series: [{}, edge, edge, curve("line", 1.6, 5), curve("quiet", 1, 3)].map(
      // Snapped to whole pixels, a slope of many points would be a staircase.
      (series) => ({ ...series, pxAlign: 0 }),
    ),
    bands: [{ series: [1, 2], fill: () => colour("band") }],
    hooks: { draw: [drawEvents, drawMarks].map((draw) => (plot) => draw(plot, viewNow())) },
  };
}

/** Keeps a uPlot in `holder` showing `view`. Returns the plot's place within the holder. */
function usePlot(holder, shape, view) {
  const [plot, latest] = [useRef(), useRef()];
  const [area, setArea] = useState({ left: 0, top: 0, width: 1, height: 1 });
  latest.current = view;

  useLayoutEffect(() => {
    const element = holder.current;
    const options = plotOptions(shape, () => latest.current);
    // The plot's width follows that of the value axis's labels.
    options.hooks.setSize = [
      ({ bbox }) =>
        setArea(
          Object.fromEntries(Object.keys(area).map((key) => [key, bbox[key] / devicePixelRatio])),
        ),
    ];
    plot.current = new uPlot(options, [[], ...COLUMNS.map(() => [])], element);
    const observer = new ResizeObserver(() => {
      if (element.clientWidth)
        plot.current.setSize({ width: element.clientWidth, height: shape.height });
    });
    observer.observe(element);
    const [scheme, redraw] = [matchMedia("(prefers-color-scheme: dark)"), plot.current.redraw];
    // For print.css, since a canvas keeps the screen's colours on paper.
    const noteScheme = () => plot.current.root.classList.toggle("drawn-dark", scheme.matches);
    noteScheme();
    scheme.onchange = () => {
      noteScheme();
      redraw();
    };
    return () => {
      scheme.onchange = null;
      observer.disconnect();
      plot.current.destroy();
    };
  }, []);

  useLayoutEffect(() => {
    const column = (key) => view.points.map((point) => point[key] ?? null);
    const seconds = view.points.map((point) => point.ms / 1000);
    plot.current.setData([seconds, ...COLUMNS.map(column)]);
  }, [view]);
  return area;
}

/** The cursor's line; during a drag, the stretch from where that began. */
function cursorLine({ share, dragFrom }, { left, top, width, height }) {
  const other = dragFrom ?? share;
  const style = {
    left: `${left + width * Math.min(share, other)}px`,
    width: `${width * Math.abs(share - other)}px`,
    top: `${top}px`,
    height: `${height}px`,
  };
  return h("div.cursor", { style });
}

/**
 * `view` is { label, points: [{ ms, value, low, high, other }], spanMs, range, describe,
 * describeGap, emptyText, events } and the marks of `drawMarks`. A null value breaks the curve,
 * and `other` makes a second, fainter one.
 * `onZoom` is given the span that was dragged over. Charts with one `sharedCursor`, from
 * `useCursor`, show the same time. The other props are read only once.
 */
export function TimeChart({ view: newest, onZoom, sharedCursor, ...shape }) {
  const [holder, kept, ownCursor] = [useRef(), useRef(newest), useCursor()];
  const cursorState = sharedCursor ?? ownCursor;
  const [cursor] = cursorState;
  // A live chart stands still during a drag, so that the zoom is to what was seen.
  if (cursor?.dragFrom == null) kept.current = newest;
  const view = kept.current;
  const area = usePlot(holder, shape, view);

  function plotBox() {
    const { left, top } = holder.current.getBoundingClientRect();
    return { left: left + area.left, top: top + area.top, width: area.width };
  }
  const [fromMs, toMs] = view.spanMs;
  const zoom = (...shares) => onZoom(shares.map((share) => fromMs + share * (toMs - fromMs)));
  const handlers = usePointer(holder, cursorState, plotBox, onZoom && zoom);

  return h(
    "div.chart",
    { style: `height: ${shape.height}px` },
    h("div.plot", { ref: holder, role: "img", "aria-label": view.label, tabindex: 0, ...handlers }),
    h("div.chart-message", view.points.every(({ value }) => value == null) && view.emptyText),
    cursor && cursorLine(cursor, area),
    cursor && readout(view, cursor, cursor.chart === holder, area.width),
  );
}
