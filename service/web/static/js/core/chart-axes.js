// The axes of a chart over time, in the plant's time zone. uPlot counts in seconds.

import { date, formatter, minute, month, second } from "./time.js";

const DAY_S = 86_400;
const FONT = "12px sans-serif";
const TICK_SPACE_PX = 75;
const dayAndMonth = formatter({ day: "numeric", month: "short" });
const dayAtMidnight = (clock) => (ms) => (second(ms) === "00:00:00" ? dayAndMonth : clock)(ms);
// The least step between ticks, in seconds, for each way of writing them. A day may have 23 hours.
const TICKS = [
  [360 * DAY_S, formatter({ year: "numeric" })],
  [27 * DAY_S, month],
  [23 * 3600, dayAndMonth],
  [60, dayAtMidnight(minute)],
  [0, dayAtMidnight(second)],
];

export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

const common = {
  font: FONT,
  stroke: () => colour("quiet"),
  grid: { stroke: () => colour("rule"), width: 1 },
  ticks: { show: false },
};

export function dateTicks(plot, ticks) {
  const stepsS = ticks.slice(1).map((tick, index) => tick - ticks[index]);
  const stepS = stepsS.length ? Math.max(...stepsS) : 0;
  const [, format] = TICKS.find(([leastS]) => stepS >= leastS);
  // A tick that stands alone has no neighbour to tell its day or year.
  const alone = (ms) => (second(ms) === "00:00:00" ? date : second)(ms);
  return ticks.map((tick) => (stepsS.length ? format : alone)(tick * 1000));
}

export const numberTicks = (plot, ticks) => ticks.map((tick) => tick.toLocaleString("en-US"));

export const decadeTicks = {
  splits(plot, axis, least, most) {
    const first = Math.floor(Math.log10(least));
    const powers = Array.from(
      { length: Math.floor(Math.log10(most)) - first + 1 },
      (_, step) => first + step,
    );
    // Zoomed in, the axis may hold no whole power of ten.
    const digits = most / least < 100 ? [1, 2, 5] : [1];
    return powers
      .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
      .filter((tick) => least <= tick && tick <= most);
  },
  filter: (plot, ticks) => ticks,
  values: (plot, ticks) => ticks.map(String),
};

/** Ticks are written to the second, so they lie at least one apart. */
const timeSpace = (plot, axis, leastS, mostS, widthPx) =>
  Math.max(TICK_SPACE_PX, (0.99 * widthPx) / (mostS - leastS));

export function axes(valueTicks) {
  const width = (plot, labels) =>
    14 + 7 * Math.max(2, ...(labels ?? []).map((label) => label.length));
  return [
    { ...common, values: dateTicks, space: timeSpace, size: 26 },
    { ...common, ...valueTicks, space: 22, size: width },
  ];
}
