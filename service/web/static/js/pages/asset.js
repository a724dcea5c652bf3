// One asset: its alarms, its live signals, and its forecast with the reasons to believe it.

import { setParameters } from "../core/address.js";
import { get } from "../core/api.js";
import { assetId, assetPath, nowMs, page } from "../core/context.js";
import { h, mount, useRef, useState } from "../core/view.js";
import { alarmFeed, assetFeed, useFeed, usePollWithForecast } from "../core/feeds.js";
import { input } from "../core/forms.js";
import { DAY_MS, date, iso, isoDate, msOf } from "../core/time.js";
import { limitDate, limitText, namedRange } from "../core/limit-dates.js";
import { chance, declareUnits } from "../core/units.js";
import { card, flag, loading, notes, stat } from "../core/widgets.js";
import { alarmItem } from "../parts/alarm-list.js";
import { Backtest } from "../parts/backtest.js";
import { BandChart } from "../parts/band-chart.js";
import { basis } from "../parts/basis.js";
import { isUndated } from "../parts/condition.js";
import { dateDrift } from "../parts/date-drift.js";
import { FirstReading } from "../parts/first-reading.js";
import { LiveCharts } from "../parts/live-charts.js";
import { tags } from "../parts/next-action.js";
import { partsTable } from "../parts/parts-table.js";
import { signalsTable } from "../parts/signals-table.js";
import { stressTable } from "../parts/stress-table.js";
import { wearMap } from "../parts/wear-map.js";

const FIRST_LIMIT = "First part reaches its limit";
const FIRST_BY_DATE = isoDate(nowMs() + 90 * DAY_MS);

const asset = await assetFeed.first;
declareUnits([...asset.signals, ...asset.alarmed_signals]);
const measured = Boolean(asset.inspected.gap ?? asset.inspected.thickness ?? asset.inspected.crack);

/** Those of the parts now fitted; with none, the earlier ones, on which the forecast then rests. */
async function inspectionsOf({ components }) {
  const starts = components.filter(({ measure }) => measure).map((part) => part.life_start);
  const path = `${assetPath()}/inspections`;
  // A new part's first reading may be stamped earlier on the day on which it was fitted.
  const from = starts.length ? iso(Date.parse(starts.sort()[0]) - DAY_MS) : "";
  const { inspections } = await get(path, { from });
  return inspections.length ? inspections : (await get(path)).inspections;
}

async function load(byDate) {
  const forecast = await get(`${assetPath()}/forecast`, { by: byDate && iso(msOf(byDate)) });
  const [inspections, { forecasts }] = await Promise.all([
    inspectionsOf(forecast),
    get(`${assetPath()}/forecast/history`),
  ]);
  return { forecast, inspections, forecasts, byDate };
}

/** A standstill, and the sensors that have lately failed. */
function stateNotes({ standing_since: since, lost_signals: lost }) {
  const standing = since && {
    kind: "standing",
    text: `since ${date(since)}: the dates are for the usual duty, as if it started today`,
  };
  const sensors = lost.map((signal) => ({
    kind: "estimated",
    text: `${signal} is missing or reads nothing while the machine runs; check the sensor`,
  }));
  return [standing, ...sensors].filter(Boolean);
}

/** What the headline date rests on that this machine has not yet shown. */
function unproven({ duty, components, left_out_of_first: leftOutIds }, part, inspections) {
  const leftOut = components
    .filter(({ id }) => leftOutIds.includes(id))
    .map(({ position }) => position);
  const undated = (wasMeasured) =>
    components
      .filter((each) => isUndated(each) && Boolean(each.last_inspection) === wasMeasured)
      .map(({ position }) => position)
      .join(", ");
  const unmeasured = !inspections.some(({ measure }) => measure === part.measure);
  const texts = [
    part.rests_on === "assumed"
      ? "Measure it: this date comes from an assumed life alone, and raises no alarm"
      : unmeasured &&
        part.rests_on === "calculated" &&
        "the rate of damage: from the design, not from inspections",
    part.rests_on === "siblings" &&
      "Measure it: this date comes from its siblings, and raises no alarm",
    part.rests_on === "measured" &&
      !inspections.some(({ position }) => position === part.position) &&
      `Measure ${part.position}: its date comes from the other positions`,
    leftOut.length > 0 && `Measure ${leftOut.join(", ")}: not counted in this date until then`,
    undated(false) && `no date until measured: ${undated(false)}`,
    undated(true) && `no date until a further reading shows a rate: ${undated(true)}`,
    duty.basis === "design" &&
      asset.driven &&
      `the duty: ${asset.telemetry ? "under a week of telemetry at work" : "from the plant file"}`,
  ];
  return texts.filter(Boolean).map((text) => ({ kind: "assumed", text }));
}

/** The first of many comes sooner than any one of them, which would otherwise look like a slip. */
function whichPart(first, { position, due }) {
  const own = limitDate(due) === limitDate(first.due) ? "" : `, which alone has ${limitText(due)}`;
  return `most likely ${position}${own}`;
}

function headlineOf({ first, components, left_out_of_first: leftOut }, part, byDate) {
  const inspection = part.last_inspection ? "another inspection" : "an inspection";
  if (isUndated(part)) return stat(FIRST_LIMIT, "No date yet", `Enter ${inspection}`);
  const lifeLevel = ["critical", "warning"].find((level) =>
    components.some((each) => each.life_level === level),
  );
  return [
    stat(
      FIRST_LIMIT,
      flag(lifeLevel, limitDate(first.due)),
      first.due.p05 && [
        h("div", namedRange(first.due)),
        whichPart(first, part),
        tags(part.assumes),
      ],
    ),
    byDate &&
      stat(
        `Chance of any ${leftOut.length ? "counted " : ""}part`,
        chance(first.chance_by),
        `reaching its limit by ${date(byDate)}`,
      ),
  ];
}

function byDateField(setByDate) {
  const box = input("by", {
    type: "date",
    min: isoDate(nowMs()),
    max: "2200-01-01",
    defaultValue: FIRST_BY_DATE,
    onchange: ({ target }) => target.validity.valid && setByDate(target.value),
  });
  return h("label.actions", "Chance of passing the limit by", box);
}

/** Apart, since the plan follows the asset's feed and the charts need not be drawn each second. */
function Parts({ forecast, inspections, byDate, chosen, choose }) {
  const { planned } = useFeed(assetFeed);
  return partsTable(forecast, inspections, byDate, chosen, choose, planned);
}

function Forecast() {
  const [askedDate, setAskedDate] = useState(FIRST_BY_DATE);
  const [chosenId, setChosenId] = useState(new URLSearchParams(location.search).get("part"));
  const [loaded] = usePollWithForecast(() => load(askedDate), [askedDate]);
  const band = useRef();
  if (!loaded) return asset.positions.length > 0 && card("Forecast", loading());

  function choose(part) {
    setChosenId(part.id);
    setParameters({ part: part.id });
    band.current.scrollIntoView({ block: "nearest" });
  }

  const { forecast, inspections, forecasts, byDate } = loaded;
  const signals = forecast.signals.length > 0 && card("Signals", signalsTable(forecast.signals));
  if (!forecast.first) return [signals];
  const first = forecast.components.find(({ id }) => id === forecast.first.id);
  const forecastParts = forecast.components.filter(({ needs }) => !needs.length);
  const chosen =
    forecastParts.find(({ id, position }) => [id, position].includes(chosenId)) ?? first;
  const summary = h(
    "div.stack",
    h("div.stats", headlineOf(forecast, first, byDate)),
    notes([...stateNotes(forecast.duty), ...unproven(forecast, first, inspections)]),
    wearMap(forecastParts, chosen, choose, asset.type === "machine"),
  );
  return [
    signals,
    card(
      "Forecast",
      h(
        "div.forecast",
        summary,
        h(
          "figure.stack.close",
          { ref: band },
          h(BandChart, { key: chosen.id, part: chosen, inspections }),
        ),
      ),
    ),
    h(
      "div.columns",
      h("div.stack.fill", dateDrift(chosen, forecasts), measured && h(Backtest)),
      card("What it rests on", h("div.stack.close", basis(forecast, chosen, asset))),
    ),
    card(
      ["Parts, soonest first", byDateField(setAskedDate)],
      h(Parts, { forecast, inspections, byDate, chosen, choose }),
    ),
  ];
}

function OwnAlarms() {
  const { alarms = [], shelved = [] } = useFeed(alarmFeed) ?? {};
  const own = [...alarms, ...shelved].filter((alarm) => alarm.asset === assetId);
  return h("div.stack.close.live", own.map(alarmItem));
}

function Telemetry() {
  const heard = useFeed(assetFeed, ({ live }) => Boolean(live));
  return heard ? h(LiveCharts, { asset }) : asset.telemetry && h(FirstReading, { id: assetId });
}

function Stresses() {
  return card("Stress against allowable", h("div.stack.live", stressTable(useFeed(assetFeed))));
}

mount(page, [h(OwnAlarms), h(Telemetry), h(Forecast), asset.figures.length > 0 && h(Stresses)]);
