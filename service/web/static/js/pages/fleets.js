// The assets of one template side by side: who reaches a limit first, and who wears fastest.

import { get } from "../core/api.js";
import { nowMs, page, plant } from "../core/context.js";
import { h, mount } from "../core/view.js";
import { usePoll, whenLoaded } from "../core/poll.js";
import { DAY_MS, calendarTicks, date, month, msOf } from "../core/time.js";
import { NONE, counted, number, quantity, unitOf } from "../core/units.js";
import {
  assetLink,
  card,
  empty,
  flag,
  row,
  sentence,
  small,
  table,
  whole,
} from "../core/widgets.js";
import { conditionOf } from "../parts/condition.js";
import { asOutline, limitCell, nextOfAll, partWork } from "../parts/next-action.js";

// Our choice, not from a source. A machine that wears this many times as fast as the rest is worth
// a look.
const FAST_RATIO = 1.5;
const MOST_TICKS = 4;
const HEADINGS = [
  "Asset, and its first position",
  "!Planned",
  ">Measured",
  ">Now",
  ">Wear",
  ">Against the fleet",
  "Reaches its limit",
];
const NO_DATE = { "too-few-readings": "not measured yet", "missing-keys": "needs its dimensions" };
// By a forecast's unit of usage: how many of them a rate is given for, and in what words.
const PER = {
  h: [1000, "1,000 h"],
  t: [100_000, "100,000 t"],
  m3: [10_000, "10,000 m³"],
  days: [365.25, "year"],
  revolutions: [1e6, "million rev."],
};
const US_PER = {
  t: [unitOf("throughput_t").sent(100_000), "100,000 short tons"],
  m3: [unitOf("m3").sent(1e6), "million gal"],
};

function rate({ wear_mm_per_usage: perUsage, usage_unit: unit }) {
  if (perUsage === null) return NONE;
  const [amount, words] = (plant.units === "us" && US_PER[unit]) || PER[unit];
  return [whole(quantity(perUsage * amount, "mm")), small(whole(`per ${words}`))];
}

/** One scale for all the rows. It ends soon after the last median, so late ends may run off it. */
function dateScale(members) {
  const firstMs = nowMs();
  const medians = members.map(({ first }) => first.due.p50).filter(Boolean);
  const spanMs = 1.5 * Math.max(90 * DAY_MS, ...medians.map((due) => msOf(due) - firstMs));
  const share = (due) => (due ? Math.min(Math.max((msOf(due) - firstMs) / spanMs, 0), 1) : 1);
  const percent = (fraction) => `${(100 * fraction).toFixed(1)}%`;
  const ticks = calendarTicks(firstMs + 0.08 * spanMs, firstMs + 0.92 * spanMs, MOST_TICKS);
  const at = (due) => ({ style: `left: ${percent(share(due))}` });
  return {
    labels: h(
      "div.spans",
      ticks.map((ms) => h("small", at(ms), month(ms))),
    ),
    bar: ({ p05, p50, p95 }) =>
      h(
        "div.spans",
        { "aria-hidden": "true" },
        ticks.map((ms) => h("span.tick", at(ms))),
        p05 && h("span.range", { style: `${at(p05).style}; right: ${percent(1 - share(p95))}` }),
        p50 && h("span.point", at(p50)),
      ),
  };
}

function memberRow(member, scale, planned) {
  const { first, wear_over_fleet: ratio } = member;
  const name = [assetLink(member.asset, member.name), small(first.position)];
  const work = partWork(planned[member.asset].find(({ position }) => position === first.position));
  const measured = `${member.positions_measured} of ${member.positions}`;
  if (first.rests_on in NO_DATE) {
    const why = h("span.quiet", NO_DATE[first.rests_on]);
    return row({ key: member.asset }, name, work, measured, NONE, NONE, NONE, why, "");
  }
  const { level, text } = conditionOf(first);
  const last = first.last_inspection;
  return row(
    { key: member.asset },
    name,
    work,
    first.measure ? [measured, last && small(whole(date(last.ts)))] : NONE,
    whole(flag(level, text)),
    rate(member),
    ratio === null ? NONE : whole(flag(ratio >= FAST_RATIO && "warning", `${number(ratio, 2)} ×`)),
    limitCell(first.due, first.assumes, first.life_level),
    scale.bar(first.due),
  );
}

function partCard({ name, mechanism, assets }, planned) {
  const scale = dateScale(assets);
  const rows = assets.map((member) => memberRow(member, scale, planned));
  const list = table([...HEADINGS, ["", scale.labels]], rows);
  return card(name.includes(mechanism) ? sentence(name) : `${sentence(name)}: ${mechanism}`, list);
}

function Fleet({ template }) {
  const [fleet] = usePoll(() => get(`/fleets/${template}`), 15_000);
  if (!fleet) return null;
  const { parts, without_forecast: waiting } = fleet;
  return h(
    "div.stack",
    nextOfAll(fleet.assets.map(asOutline)),
    waiting.length > 0 && h("p", flag("warning", `No forecast yet for ${waiting.join(", ")}.`)),
    parts.length
      ? parts.map((part) => partCard(part, fleet.planned))
      : empty("These assets have no parts."),
    h(
      "p.quiet",
      "Each asset is fitted with its siblings' readings, and keeps its own rate. Wear is that of its fastest measured position from now to the limit. It is set against the middle one of the fleet, position by position.",
    ),
  );
}

const { fleets } = await whenLoaded(() => get("/fleets"));
const wanted = new URLSearchParams(location.search).get("template");
const chosen = fleets.find(({ template }) => template === wanted) ?? fleets[0];
if (chosen) {
  const tab = ({ template, assets }) =>
    h(
      "a",
      {
        href: `/fleets?template=${template}`,
        "aria-current": template === chosen.template ? "page" : null,
      },
      `${template} · ${counted(assets.length, "asset")}`,
    );
  mount(page, [
    h("nav.tabs", { "aria-label": "Fleet" }, fleets.map(tab)),
    h(Fleet, { template: chosen.template }),
  ]);
} else {
  mount(page, empty("No asset is like a template. Those that are, are compared here."));
}
