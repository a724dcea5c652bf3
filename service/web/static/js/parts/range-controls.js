// Choosing the range of the live charts, and saying whether they are live or held.

import { LIVE_RANGES, parseSpan, spanOf, spanText, tidied, wallTime } from "../core/chart-range.js";
import { nowMs, plant } from "../core/context.js";
import { dialog, field, input } from "../core/forms.js";
import { DAY_MS, duration, iso } from "../core/time.js";
import { h } from "../core/view.js";
import { button, small } from "../core/widgets.js";

const ZOOM_OUT = 3;

function askForSpan(spanMs, hold) {
  const timeField = (label, name, ms) =>
    field(
      label,
      input(name, { type: "datetime-local", step: 1, required: true, defaultValue: wallTime(ms) }),
    );
  // A time that is left alone keeps its moment, even in the hour that the clocks go through twice.
  const meant = (typed, ms) => ([typed, `${typed}:00`].includes(wallTime(ms)) ? iso(ms) : typed);
  dialog(
    "Choose a range",
    [
      h("div.fields", timeField("From", "from", spanMs[0]), timeField("To", "to", spanMs[1])),
      small(`In the plant's time zone, ${plant.timezone}.`),
    ],
    "Show",
    ({ from, to }) => hold(parseSpan(meant(from, spanMs[0]), meant(to, spanMs[1]))),
  );
}

export function liveRangeChoices({ last, heldMs }, setRange) {
  const choice = ([name, [text]]) =>
    button(text, () => setRange({ last: name }), { "aria-pressed": !heldMs && name === last });
  return h("div.choices", { role: "group", "aria-label": "Range" }, [...LIVE_RANGES].map(choice));
}

export function rangeControls(range, setRange) {
  const { last, heldMs } = range;
  const hold = (spanMs) => setRange({ last, heldMs: spanMs });

  /** Move each end by a share of the length, but no further into the future. */
  const move = (fromShare, toShare) => () => {
    const [fromMs, toMs] = spanOf(range);
    const ends = [fromMs + fromShare * (toMs - fromMs), toMs + toShare * (toMs - fromMs)];
    const aheadMs = Math.max(ends[1] - Math.max(toMs, nowMs()), 0);
    hold(tidied(ends.map((ms) => ms - aheadMs)));
  };

  function backToLive({ currentTarget }) {
    // This button is about to go, and would take the keyboard's place with it.
    currentTarget.previousElementSibling.focus();
    setRange({ last });
  }

  const length = duration(LIVE_RANGES.get(last)[1] / DAY_MS);
  return h(
    "div.range",
    { class: heldMs && "held" },
    h(
      "p",
      { "aria-live": "polite" },
      heldMs
        ? [h("strong", "Held, not live: "), spanText(heldMs)]
        : `The last ${length}, up to now. Drag across a chart to zoom.`,
    ),
    h(
      "div.actions",
      button("Earlier", move(-0.5, -0.5)),
      heldMs && button("Later", move(0.5, 0.5)),
      button("Zoom out", move((1 - ZOOM_OUT) / 2, (ZOOM_OUT - 1) / 2)),
      button("From and to…", () => askForSpan(spanOf(range), hold)),
      heldMs && button("Back to live", backToLive, { class: "primary" }),
    ),
  );
}
