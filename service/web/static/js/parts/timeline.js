// The plan at a glance: a lane for each asset, with its outage windows and its stops.

import { h } from "../core/view.js";
import { DAY_MS, calendarTicks, date, formatter, msOf } from "../core/time.js";
import { counted } from "../core/units.js";
import { assetLink, flag, small } from "../core/widgets.js";

const MOST_LANES = 20;
const MOST_TICKS = 7;
const month = formatter({ month: "short", year: "numeric" });

/** `stops` carry their `work`, and the `level` of what is wrong with them. */
export function timeline(plan, stops, lastMs) {
  const firstMs = msOf(plan.today);
  const percent = (ms) => ((100 * (ms - firstMs)) / (lastMs - firstMs)).toFixed(2);
  const at = (day) => `left: ${percent(Math.max(msOf(day), firstMs))}%`;
  const ticks = calendarTicks(
    firstMs + 0.07 * (lastMs - firstMs),
    lastMs - 0.03 * (lastMs - firstMs),
    MOST_TICKS,
  );

  function outage({ name, date: day, last_date: lastDay, length_h: hours }) {
    const width = percent(firstMs + msOf(lastDay) - msOf(day) + DAY_MS);
    return h("span.outage", {
      style: `${at(day)}; width: ${width}%`,
      title: `${name}: ${date(day)}, ${hours} h`,
    });
  }

  function mark(stop) {
    const label = `${date(stop.date)}: ${stop.work.map((job) => job.title).join(", ")}`;
    const replaces = stop.work.some((job) => job.kind === "replacement");
    return h(
      "a.mark",
      {
        key: stop.id,
        class: `${replaces ? "replacement" : ""} ${stop.provisional ? "provisional" : ""} ${stop.level ?? ""}`,
        href: `#${stop.id}`,
        style: at(stop.date),
        title: label,
        "aria-label": label,
      },
      flag(stop.level, stop.work.length),
    );
  }

  function lane(id) {
    const { name, windows } = plan.assets.find(({ asset }) => asset === id);
    return h(
      "div.lane",
      { key: id },
      assetLink(id, name),
      h(
        "div.track",
        ticks.map((ms) => h("span.rule", { style: at(ms) })),
        windows.filter((window) => msOf(window.date) <= lastMs).map(outage),
        stops.filter((stop) => stop.asset === id).map(mark),
      ),
    );
  }

  const ids = [...new Set(stops.map((stop) => stop.asset))];
  const labels = ticks.map((ms) => h("small", { style: at(ms) }, month(ms)));
  return [
    h(
      "div.timeline",
      h("div.lane.scale", h("span"), h("div.track", h("small", "Today"), labels)),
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
