// A what-if's answer: today beside the change.

import { plant } from "../core/context.js";
import { limitDate, namedRange } from "../core/limit-dates.js";
import { h } from "../core/view.js";
import { date, duration } from "../core/time.js";
import { NONE, chance, counted, hoursADay, number, quantity } from "../core/units.js";
import { card, flag, notes, row, small, stat, table } from "../core/widgets.js";
import { formula } from "./formula.js";
import { limitCell, tags } from "./next-action.js";
import { mechanismOf, soonestFirst } from "./parts-table.js";
import { used } from "./stress-table.js";

const DRUM_ROWS = 12;
const DRUM_HEADINGS = [
  ">Rank",
  "Steel",
  ">Wall",
  ">Ligament efficiency",
  ">Life",
  ">Peak stress",
  ">Dewatering",
  ">Crack risk",
  ">Cost",
  ">Score",
];
const DRUM_FORMULAS = [
  "score = life × dewatering ÷ crack risk ÷ cost, each over today's, to the power of its weight",
  "dewatering = (1 − η)⁴; crack risk = a₀/a_cr; cost = c·ρ·h·η·(2 − η)",
];
const DRUM_SYMBOLS =
  "η is the ligament efficiency, a₀ the flaw in a new shell, a_cr the largest flaw that is harmless in that steel, c the steel's price by weight, ρ its density, and h the wall";

function scenario(label, { due, governs_position: governs, undated, ...running }, assumes) {
  const { speed_rpm: speed, torque_nm: torque, throughput_t_per_day: tonnes } = running;
  const duty = [
    speed != null && `${quantity(speed, "rpm")}, ${quantity(torque, "nm")}`,
    hoursADay(running.hours_per_day),
    tonnes && `${quantity(tonnes, "t_per_day")} a day`,
  ];
  return stat(label, undated ? "No date yet" : limitDate(due), [
    due.p05 && [
      h("div", namedRange(due)),
      h("div", `most likely ${governs}`, tags(assumes.get(running.governs))),
    ],
    duty.filter(Boolean).join(", "),
  ]);
}

function difference({ today, changed }) {
  const [before, after] = [today.remaining_days.p50, changed.remaining_days.p50];
  if (before == null || after == null) return null;
  const days = after - before;
  return stat(
    "Difference",
    Math.abs(days) < 0.5 ? "None" : `${duration(days)} ${days > 0 ? "later" : "earlier"}`,
    "between the two middle dates",
  );
}

function speedLimit({
  reach_date: until,
  risk,
  speed_rpm: speed,
  limited_by: limitedBy,
  chance: found,
}) {
  const label = `Highest speed that lasts until ${date(until)}`;
  if (limitedBy === "unreachable") {
    return stat(
      label,
      flag("warning", "None"),
      `No speed keeps the risk under ${chance(risk)}; as it runs, it is ${chance(found)}.`,
    );
  }
  return stat(
    label,
    quantity(speed, "rpm"),
    `Risk ${chance(found)}${limitedBy === "top-speed" ? "; this is the top speed" : ""}`,
  );
}

function rate({ rate_ratio: faster, times_slower: slower, today, changed }) {
  if (faster.p50 === 0) return "stops";
  if (faster.p50 == null) return NONE;
  // A change can move the date through the limit or the load, and leave the rate of use alone.
  const moved =
    Math.abs(changed.remaining_days.p05 - today.remaining_days.p05) >
    0.01 * today.remaining_days.p05;
  if (Math.abs(faster.p50 - 1) < 0.005) return moved ? NONE : "the same";
  const [ratio, word] = faster.p50 < 1 ? [slower, "slower"] : [faster, "faster"];
  const [low, high] = [number(ratio.p05, 2), number(ratio.p95, 2)];
  return [
    `${number(ratio.p50, 2)} times ${word}`,
    low !== high && small(`90 % range ${low} to ${high}`),
  ];
}

function partsCompared({ components, assumes }) {
  const parts = soonestFirst(
    components
      .filter(({ needs }) => !needs.length)
      .map((part) => ({ ...part, remaining_days: part.today.remaining_days })),
  );
  const rows = parts.map((part) =>
    row(
      {},
      [part.position, " ", mechanismOf(part), small(tags(assumes.get(part.id)))],
      ...[part.today, part.changed].map((each) =>
        part.undated ? "no date yet" : limitCell(each.due),
      ),
      rate(part),
    ),
  );
  return table(["Part", "Reaches its limit as it runs today", "With the change", ">Damage"], rows);
}

function figuresCompared({ today, changed, levels }) {
  const known = changed.figures.filter(({ needs }) => !needs.length);
  const rows = known.map(({ key, label, value, allowable }) => {
    const before = today.figures.find((figure) => figure.key === key)?.value;
    return row(
      {},
      label,
      quantity(before, key),
      quantity(value, key),
      quantity(allowable, key),
      used(value, allowable, levels[key]),
    );
  });
  return table(["Figure", ">Today", ">Changed", ">Allowable", ">Used"], rows);
}

function drumRow(option, today) {
  const ofToday = (key) =>
    option[key] && today[key] ? `${number((100 * option[key]) / today[key], 1)} %` : NONE;
  const life = option.life_days.p50;
  const remark = [option.is_today && "today's drum", option.dominated && "outdone by another"]
    .filter(Boolean)
    .join("; ");
  return row(
    { class: option.is_today && "chosen" },
    option.rank,
    [option.material, remark && small(remark)],
    quantity(option.wall_mm, "mm"),
    number(option.ligament_efficiency, 2),
    life == null ? `over ${plant.horizon_years} years` : duration(life),
    flag(
      option.yields && "warning",
      quantity(option.ligament_peak_mpa, "mpa"),
      option.yields && ", yields",
    ),
    ...["dewatering", "crack_risk", "cost_per_m2"].map(ofToday),
    number(option.score, 2),
  );
}

function drumRanking(options) {
  const isBest = (option) => option.rank <= DRUM_ROWS || option.is_today;
  const today = options.find((option) => option.is_today);
  const rows = (some) => some.map((option) => drumRow(option, today));
  const rest = options.filter((option) => !isBest(option));
  return card(
    "Drum options, best first",
    h(
      "p.quiet",
      "Each is a new shell at the changed duty. Dewatering, the risk that a crack starts, and cost are in % of today's drum. The score weighs these and life; today's drum scores 1. An option is outdone if another is no worse on all four.",
    ),
    formula("The formulas", DRUM_FORMULAS, DRUM_SYMBOLS),
    table(DRUM_HEADINGS, rows(options.filter(isBest))),
    rest.length > 0 &&
      h(
        "details",
        h("summary", counted(rest.length, "other option")),
        table(DRUM_HEADINGS, rows(rest)),
      ),
  );
}

/** `result.assumes` has the words that stand beside each part's date, by its id. */
export function whatIfResult(result) {
  const outOfRange = result.caveats.filter(({ kind }) => kind === "out-of-range");
  const others = result.caveats.filter(({ kind }) => kind !== "out-of-range");
  return [
    card(
      "First part reaches its limit",
      h(
        "div.stats",
        result.speed_limit && speedLimit(result.speed_limit),
        scenario("As it runs today", result.today, result.assumes),
        scenario("With the change", result.changed, result.assumes),
        difference(result),
      ),
      notes(outOfRange),
      others.length > 0 &&
        h("details", h("summary", counted(others.length, "assumption")), notes(others)),
    ),
    result.drum_options && drumRanking(result.drum_options),
    card("Each part", partsCompared(result)),
    result.changed.figures.length > 0 && card("Stress with the change", figuresCompared(result)),
  ];
}
