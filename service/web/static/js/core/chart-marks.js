// What a chart draws besides its curve: limits, moments, and inspection readings.

import { colour } from "./chart-axes.js";

const LEVEL_COLOURS = { warning: "warning-line", critical: "critical" };

export function drawMarks(plot, { levels = [], moments = [], readings = [] }) {
  const { ctx, bbox } = plot;
  const px = devicePixelRatio;
  const x = (ms) => plot.valToPos(ms / 1000, "x", true);
  const y = (value) => plot.valToPos(value, "y", true);
  const [left, right, top, bottom] = [
    bbox.left,
    bbox.left + bbox.width,
    bbox.top,
    bbox.top + bbox.height,
  ];

  function line(x0, y0, x1, y1, stroke, dash = [], width = 1) {
    ctx.beginPath();
    ctx.setLineDash(dash.map((length) => length * px));
    Object.assign(ctx, { strokeStyle: colour(stroke), lineWidth: width * px });
    ctx.moveTo(x0, y0);
    ctx.lineTo(x1, y1);
    ctx.stroke();
  }

  function label(text, atX, atY, textAlign = "left") {
    Object.assign(ctx, { textAlign, fillStyle: colour("quiet") });
    ctx.fillText(text, atX, atY);
  }

  ctx.save();
  Object.assign(ctx, { font: `${11 * px}px sans-serif`, textBaseline: "middle" });
  // The past is calm enough to write on, unless there is hardly any.
  const labelX = moments.some(({ ms }) => x(ms) < left + 120 * px)
    ? (left + right) / 2
    : left + 5 * px;
  let labelledY = top;
  for (const { value, level, text } of [...levels].sort((a, b) => b.value - a.value)) {
    if (y(value) < top || y(value) > bottom) continue;
    line(left, y(value), right, y(value), LEVEL_COLOURS[level], [5, 4]);
    if (!text) continue;
    // Above its line, unless the top or the line before is too close.
    label(text, labelX, y(value) + (y(value) - labelledY < 16 * px ? 8 : -7) * px);
    labelledY = y(value);
  }
  for (const { ms, text } of moments) {
    if (x(ms) < left || x(ms) > right) continue;
    line(x(ms), top, x(ms), bottom, "quiet", [2, 3]);
    const fits = x(ms) + 4 * px + ctx.measureText(text).width <= right;
    label(text, x(ms) + (fits ? 4 : -4) * px, bottom - 8 * px, fits ? "left" : "right");
  }
  for (const { ms, low, high, hollow } of readings) {
    if (x(ms) < left || x(ms) > right) continue;
    const cap = 4 * px;
    line(x(ms), low ? y(low) : bottom, x(ms), y(high), "ink", [], 2);
    if (low < high && !hollow) {
      for (const end of [low, high]) line(x(ms) - cap, y(end), x(ms) + cap, y(end), "ink", [], 2);
      continue;
    }
    ctx.beginPath();
    ctx.arc(x(ms), y(high), cap, 0, 2 * Math.PI);
    ctx.fillStyle = colour(hollow ? "card" : "ink");
    ctx.fill();
    ctx.stroke();
  }
  ctx.restore();
}
