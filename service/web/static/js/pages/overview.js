// Every asset, most urgent first, as the API orders them.

import { get } from "../core/api.js";
import { page } from "../core/context.js";
import { h, mount, useState } from "../core/view.js";
import { alarmFeed, useFeed } from "../core/feeds.js";
import { searchBox, select } from "../core/forms.js";
import { usePoll } from "../core/poll.js";
import { daysUntil } from "../core/time.js";
import { NONE, counted, quantity } from "../core/units.js";
import {
  assetLink,
  button,
  card,
  empty,
  flag,
  loading,
  row,
  small,
  stat,
  table,
  whole,
} from "../core/widgets.js";
import { openAlarms } from "../parts/alarm-standing.js";
import { isUndated } from "../parts/condition.js";
import { FirstReading } from "../parts/first-reading.js";
import { asOutline, limitCell, nextAction, nextOfAll } from "../parts/next-action.js";
import { alarmCell, isInAlarm } from "../parts/overview-alarms.js";
import { runState } from "../parts/run-state.js";
import { used } from "../parts/stress-table.js";

const PAGE_ROWS = 50;
const SOON_DAYS = 90;
const FAR_DAYS = 365;
const ASSUMED_DUTY = "assumed duty";
const HEADINGS = [
  "Asset",
  "!Next",
  "State",
  "Alarms",
  ">Power",
  ">Speed",
  ">Highest load, of its allowable",
  "First part reaches its limit",
];
const FILTERS = {
  "All assets": () => true,
  "In alarm": isInAlarm,
  [`Job or limit within ${SOON_DAYS} days`]: ({ forecast, next_action: { work } }) =>
    work.some((each) => daysUntil(each.date) < SOON_DAYS) ||
    [forecast?.due, forecast?.trend?.due].some((due) => due?.p05 && daysUntil(due.p05) < SOON_DAYS),
  Running: ({ live }) => live?.state === "running" && !live.stale,
  "Without fresh data": (asset) =>
    asset.telemetry && !asset.out_of_service && (!asset.live || asset.live.stale),
  "Out of service": (asset) => asset.out_of_service,
};

function firstLimitCell({ forecast, life_level: level, next_action: action }) {
  if (!forecast)
    return h("span.quiet", action.state === "no-plan" ? "The forecast fails" : "Being worked out");
  const { id, position, due, left_out: leftOut } = forecast;
  if (id === null) return h("span.quiet", "No parts to date");
  // A forecast that an earlier release stored has only the id.
  const name = position ?? id;
  if (isUndated(forecast)) return [h("span.quiet", "No date yet"), small(`measure ${name}`)];
  if (forecast.rests_on === "missing-keys") return h("span.quiet", "Needs keys in the plant file");
  if (!due.p05) return limitCell(due, forecast.assumes);
  const toMeasure = leftOut > 0 && forecast.rests_on === "measured";
  return h(
    "div.first-limit",
    limitCell(
      due,
      [
        ...forecast.assumes,
        toMeasure && `${counted(leftOut, "position")} to measure`,
        forecast.standing_since && "standing",
      ],
      level,
    ),
    small(`most likely ${name}`),
  );
}

/** A worst case that is over its allowable must not hide the load that the machine really bears. */
function worstFigureCell(live, levels) {
  const figure = live?.worst_figure;
  if (!figure) return NONE;
  const outsideAlarm = !figure.alarm && figure.pct > 100;
  return [
    used(figure.pct, 100, levels[figure.key]),
    h("small.figure-name", figure.label, outsideAlarm && "; not in the stress alarm"),
    outsideAlarm &&
      live.stress_pct != null &&
      h(
        "small.figure-name",
        "Highest in the stress alarm: ",
        whole(flag(levels.stress_pct, quantity(live.stress_pct, "pct", 2))),
      ),
  ];
}

/**
 * A row has less room than an asset's page. Far work after the next replacement is left out, and
 * the duty, which is the whole asset's, is marked once: beside its first limit.
 */
function inBrief(asset) {
  const { work } = asset.next_action;
  const replacedOn = work.find(({ kind }) => kind === "replacement")?.date;
  const isFar = (each) =>
    each.date > replacedOn && daysUntil(each.date) > FAR_DAYS && !each.overdue && !each.review;
  const isSaid = (words) => words === ASSUMED_DUTY && asset.forecast?.assumes.includes(words);
  const brief = work
    .filter((each) => !isFar(each))
    .map((each) => ({ ...each, assumes: each.assumes.filter((words) => !isSaid(words)) }));
  return { ...asset, next_action: { ...asset.next_action, work: brief } };
}

function assetRow(asset, alarms) {
  const { live, levels } = asset;
  const reading = (...content) => h("span", { class: live?.stale && "stale" }, content);
  return row(
    { key: asset.id },
    [
      h("strong", assetLink(asset.id, asset.name)),
      asset.id === asset.name
        ? small(h("span.roomy", asset.title))
        : small(asset.id, h("span.roomy", ` · ${asset.title}`)),
    ],
    h("div.next-cell", nextAction(inBrief(asset))),
    runState(asset),
    alarmCell(asset, alarms),
    reading(flag(levels.power_kw, quantity(live?.power_kw, "kw"))),
    reading(flag(levels.speed_rpm, quantity(live?.speed_rpm, "rpm"))),
    reading(worstFigureCell(live, levels)),
    firstLimitCell(asset),
  );
}

function counts(assets) {
  return Object.entries(FILTERS)
    .slice(1, 5)
    .map(([label, test]) => {
      const matching = assets.filter(test);
      const level = label === "In alarm" && matching[0]?.severity_with_shelved;
      return stat(label, [flag(level, matching.length), h("span.unit", ` of ${assets.length}`)]);
    });
}

/** Those out of service are listed last, which may be out of sight. */
function hiddenAlarms(assets) {
  const hiding = assets.filter((asset) => asset.out_of_service?.hides.length);
  return (
    hiding.length > 0 &&
    h(
      "p",
      flag("warning", "Out of service hides alarms on"),
      hiding.map(({ id }, index) => [index ? ", " : " ", assetLink(id)]),
    )
  );
}

function AssetList({ assets, search, filter }) {
  const alarms = useFeed(alarmFeed, openAlarms) ?? [];
  const [shownRows, setShownRows] = useState(PAGE_ROWS);
  const words = search.toLowerCase().split(" ");
  const found = assets
    .filter(FILTERS[filter])
    .filter(({ id, name, title }) =>
      words.every((word) => `${id} ${name} ${title}`.toLowerCase().includes(word)),
    );
  const rows = found.slice(0, shownRows).map((asset) => assetRow(asset, alarms));
  const more = button("Show more", () => setShownRows(shownRows + PAGE_ROWS));
  return [
    hiddenAlarms(assets),
    rows.length
      ? table(HEADINGS, rows)
      : empty(assets.length ? "No asset matches." : "The plant file lists no assets yet."),
    found.length > shownRows && h("p.more", `${shownRows} of ${found.length} `, more),
  ];
}

function Overview() {
  const [assets] = usePoll(async () => (await get("/assets")).assets);
  const [search, setSearch] = useState("");
  const [filter, setFilter] = useState("All assets");
  const unheard = !assets?.some(({ live }) => live) && assets?.find(({ telemetry }) => telemetry);
  const tools = h(
    "div.actions",
    searchBox("Find an asset", "Find an asset", setSearch),
    select("filter", Object.keys(FILTERS), null, {
      "aria-label": "Show",
      onchange: ({ target }) => setFilter(target.value),
    }),
  );
  return [
    assets?.length > 0 && nextOfAll(assets.map(asOutline)),
    unheard && h(FirstReading, { id: unheard.id }),
    h("div.stats.live", assets && counts(assets)),
    card(
      ["Most urgent first", tools],
      h("div.live", assets ? h(AssetList, { assets, search, filter }) : loading()),
    ),
  ];
}

mount(page, Overview);
