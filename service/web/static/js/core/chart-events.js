// Events on a chart: alarms in a row above the plot, and inspections and replacements at its foot.
// An event is { kind, fromMs, toMs, text }; with `shaded`, its time is tinted in the plot too.

import { colour } from "./chart-axes.js";

export const ALARM_ROW_PX = 18;
// Symbols of one kind that would lie closer than this are drawn as one.
const SYMBOL_PX = 10;
// With more lines than this across the plot, the symbols stand alone.
const MOST_LINES = 12;
const TINT = 0.13;

// In the order of drawing, so that the graver lies on top. Corners are in half symbols.
// prettier-ignore
const KINDS = {
  inspection: { ink: "line", dash: [1, 3], corners: [[-1, -1], [1, -1], [0, 1]] },
  replacement: { ink: "ink", dash: [], corners: [[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]] },
  warning: { ink: "warning-line", barPx: 3, corners: [[0, -1], [1, 1], [-1, 1]] },
  critical: { ink: "critical", barPx: 5, corners: [[0, -1.2], [1.2, 0], [0, 1.2], [-1.2, 0]] },
};

export const eventsWithin = (events, [fromMs, toMs]) =>
  events.filter((event) => event.fromMs <= toMs && event.toMs >= fromMs);

/** Stretches [left, right] in order, with those joined that lie within `gap` of each other. */
function joined(stretches, gap) {
  const runs = [];
  for (const [left, right] of stretches.sort((a, b) => a[0] - b[0])) {
    const last = runs.at(-1);
    if (last && left <= last[1] + gap) last[1] = Math.max(last[1], right);
    else runs.push([left, right]);
  }
  return runs;
}

/** Of places in order, those that lie at least `gap` after the last one kept. */
function spaced(places, gap) {
  const kept = [];
  for (const place of places) if (!kept.length || place >= kept.at(-1) + gap) kept.push(place);
  return kept;
}

export function drawEvents(plot, { events = [], spanMs }) {
  const { ctx } = plot;
  const { left, top, width, height } = plot.bbox;
  const px = devicePixelRatio;
  const x = (ms) => Math.min(Math.max(plot.valToPos(ms / 1000, "x", true), left), left + width);
  const stretchesOf = (some) =>
    joined(
      some.map(({ fromMs, toMs }) => [x(fromMs), Math.max(x(toMs), x(fromMs) + 2 * px)]),
      px,
    );
  const seen = eventsWithin(events, spanMs);

  ctx.save();
  ctx.lineWidth = px;
  for (const [kind, { ink, dash, barPx, corners }] of Object.entries(KINDS)) {
    const own = seen.filter((event) => event.kind === kind);
    const starts = own.map(({ fromMs }) => x(fromMs)).sort((a, b) => a - b);
    const y = barPx ? top - (ALARM_ROW_PX / 2) * px : top + height - (SYMBOL_PX / 2) * px;
    ctx.fillStyle = ctx.strokeStyle = colour(ink);
    if (barPx) {
      for (const [from, to] of stretchesOf(own))
        ctx.fillRect(from, y - (barPx / 2) * px, to - from, barPx * px);
      ctx.globalAlpha = TINT;
      for (const [from, to] of stretchesOf(own.filter(({ shaded }) => shaded)))
        ctx.fillRect(from, top, to - from, height);
    } else if (starts.length <= MOST_LINES) {
      ctx.globalAlpha = 0.6;
      ctx.setLineDash(dash.map((length) => length * px));
      ctx.beginPath();
      for (const at of starts) {
        ctx.moveTo(at, top);
        ctx.lineTo(at, y);
      }
      ctx.stroke();
      ctx.setLineDash([]);
    }
    ctx.globalAlpha = 1;
    ctx.strokeStyle = colour("card");
    const half = (SYMBOL_PX / 2) * px;
    for (const at of spaced(starts, SYMBOL_PX * px)) {
      ctx.beginPath();
      for (const [across, down] of corners) ctx.lineTo(at + across * half, y + down * half);
      ctx.closePath();
      ctx.fill();
      ctx.stroke();
    }
  }
  ctx.restore();
}
