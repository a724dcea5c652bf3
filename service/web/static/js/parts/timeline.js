// The plan at a glance: a lane for each asset, with its outage windows and its stops.

import { h, useLayoutEffect, useRef, useState } from "../core/view.js";
import { DAY_MS, calendarTicks, date, month, msOf } from "../core/time.js";
import { counted } from "../core/units.js";
import { assetLink, flag, small } from "../core/widgets.js";

const MOST_LANES = 20;
const MOST_TICKS = 7;
// What a month's name and a mark take up, with some air around them.
const LABEL_PX = 80;
const MARK_PX = 32;
const FLAGGED_MARK_PX = 52;

/** `stops` carry their `work`, and the `level` of what is wrong with them. */
export const timeline = (plan, stops, lastMs) => h(Timeline, { plan, stops, lastMs });

function useWidthPx(ref) {
  const [widthPx, setWidthPx] = useState(0);
  useLayoutEffect(() => {
    const measure = () => ref.current && setWidthPx(ref.current.clientWidth);
    // A frame later, because an observer must not resize what it observes.
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    observer.observe(ref.current);
    measure();
    return () => observer.disconnect();
  }, [ref]);
  return widthPx;
}

/** For marks from left to right: the first line of the lane on which each covers no other. */
function linesOf(marks) {
  const endsPx = [];
  return marks.map(({ centrePx, widthPx }) => {
    const free = endsPx.findIndex((endPx) => endPx <= centrePx - widthPx / 2);
    const line = free < 0 ? endsPx.length : free;
    endsPx[line] = centrePx + widthPx / 2;
    return line;
  });
}

function Timeline({ plan, stops, lastMs }) {
  const scale = useRef();
  const trackPx = Math.max(useWidthPx(scale), 2 * LABEL_PX);
  const firstMs = msOf(plan.today);
  const percent = (ms) => ((100 * (ms - firstMs)) / (lastMs - firstMs)).toFixed(2);
  const at = (day) => `left: ${percent(Math.max(msOf(day), firstMs))}%`;
  const msPerPx = (lastMs - firstMs) / trackPx;
  const ticks = calendarTicks(
    firstMs + 0.7 * LABEL_PX * msPerPx,
    lastMs - 0.25 * LABEL_PX * msPerPx,
    Math.min(MOST_TICKS, Math.floor(trackPx / LABEL_PX)),
  );

  function outage({ name, date: day, last_date: lastDay, length_h: hours }) {
    const width = percent(firstMs + msOf(lastDay) - msOf(day) + DAY_MS);
    return h("span.outage", {
      style: `${at(day)}; width: ${width}%`,
      title: `${name}: ${date(day)}, ${hours} h`,
    });
  }

  function mark(stop, line) {
    const titles = stop.work.map((job) => job.title).join(", ");
    const label = `${date(stop.date)}, ${counted(stop.work.length, "job")}: ${titles}`;
    const replaces = stop.work.some((job) => job.kind === "replacement");
    return h(
      "a.mark",
      {
        key: stop.id,
        class: `${replaces ? "replacement" : ""} ${stop.provisional ? "provisional" : ""} ${stop.level ?? ""}`,
        href: `#${stop.id}`,
        style: `${at(stop.date)}; --place: ${line}`,
        title: label,
        "aria-label": label,
      },
      flag(stop.level, stop.work.length),
    );
  }

  function lane(id) {
    const { name, windows } = plan.assets.find(({ asset }) => asset === id);
    const own = stops.filter((stop) => stop.asset === id);
    const lines = linesOf(
      own.map((stop) => ({
        centrePx: Math.max(msOf(stop.date) - firstMs, 0) / msPerPx,
        widthPx: stop.level ? FLAGGED_MARK_PX : MARK_PX,
      })),
    );
    return h(
      "div.lane",
      { key: id },
      assetLink(id, name),
      h(
        "div.track",
        { style: `--last-place: ${Math.max(...lines)}` },
        ticks.map((ms) => h("span.rule", { style: at(ms) })),
        windows.filter((window) => msOf(window.date) <= lastMs).map(outage),
        own.map((stop, index) => mark(stop, lines[index])),
      ),
    );
  }

  const ids = [...new Set(stops.map((stop) => stop.asset))];
  const labels = ticks.map((ms) => h("small", { style: at(ms) }, month(ms)));
  return [
    h(
      "div.timeline",
      h("div.lane.scale", h("span"), h("div.track", { ref: scale }, h("small", "Today"), labels)),
      ids.slice(0, MOST_LANES).map(lane),
    ),
    h(
      "div.key",
      h("span", h("i.mark"), "inspection"),
      h("span", h("i.mark.replacement"), "replacement; the figure counts the jobs"),
      h("span", h("i.mark.replacement.provisional"), "provisional"),
      h("span", h("i.band"), "outage window"),
      flag("warning", "needs a decision"),
    ),
    ids.length > MOST_LANES &&
      small(`The ${MOST_LANES} soonest of ${counted(ids.length, "asset")}; search for the rest.`),
  ];
}
