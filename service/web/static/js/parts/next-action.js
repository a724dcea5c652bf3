// What to do next and when, from the plan. It leads the pages; every other date is named apart.

import { limitDate, namedRange } from "../core/limit-dates.js";
import { date, isoDate, relativeDay } from "../core/time.js";
import { NONE, counted } from "../core/units.js";
import { h } from "../core/view.js";
import { assetLink, flag, small, whole } from "../core/widgets.js";

const MOST_LEADING = 3;
const WITHOUT_WORK = {
  pending: "The plan is being worked out",
  "nothing-planned": "No job is planned",
};

/** What a date rests on, and the like, in a few words each. */
export const tags = (words = []) => words.filter(Boolean).map((text) => [" ", h("span.tag", text)]);

/** A forecast's median, and never without its range. `level` is that of an alarm on it. */
export const limitCell = (due, assumes, level) => [
  h("span.whole", { class: !due.p50 && "quiet" }, flag(level, limitDate(due))),
  tags(assumes),
  namedRange(due) && small(namedRange(due)),
];

/** The days planned for one position. The replacement is what a planner looks for. */
export function partWork(work) {
  if (!work) return NONE;
  const { inspect_on: inspect, replace_on: replace, provisional } = work;
  const inspection = inspect && ["Inspect ", whole(date(inspect))];
  if (!replace) return inspection;
  return [
    h("strong", "Replace ", whole(date(replace))),
    tags([provisional && "provisional"]),
    inspection && small(inspection),
  ];
}

/** A signal's date is no job of the plan, so nothing else would bring it to mind. */
function trendLine({ label, due }, whose) {
  return h(
    "div.trend",
    whose,
    `${label}, by its trend, reaches its limit: `,
    h("strong.whole", limitDate(due)),
    namedRange(due) && h("span.quiet", ` (${namedRange(due)})`),
    tags(["no job planned"]),
  );
}

/** When on the left, and what on the right. */
const line = (when, ...what) => h("div.work", h("div", when), h("div", what));

/** `whose` names the asset, where the line is among those of others. */
function orderLine(order, whose) {
  const { spare, to_order: quantity, order_by: day, late, provisional } = order;
  const unsure = order.provisional_to_order;
  return line(
    late ? flag("warning", "Now") : ["By ", h("strong.whole", date(day))],
    whose,
    `Order ${quantity} × ${spare}`,
    order.other_spares > 0 && ` and ${counted(order.other_spares, "other spare")}`,
    late && h("span.quiet", ` (late since ${date(day)})`),
    tags([provisional ? "provisional" : unsure > 0 && `${unsure} of ${quantity} provisional`]),
  );
}

/** An order is next only if it must be placed by the day of the first job. */
const comesFirst = (order, work) => order && order.order_by <= work[0]?.date;

function job(work, whose) {
  const held = work.released ? "released" : work.pinned && "pinned";
  const troubles = [work.overdue && "Overdue", work.review && "Review it"].filter(Boolean);
  return h(
    "div",
    whose,
    work.title,
    troubles.map((text) => [" ", flag("warning", text)]),
    tags([work.provisional && "provisional", held, ...work.assumes]),
  );
}

const workOn = (work, day, whose) =>
  work.filter((each) => each.date === day).map((each) => job(each, whose));
const dayOfStop = ({ stop, date: day }) => [
  h("a", { href: `/plan#${stop}` }, h("strong.whole", date(day))),
  " ",
  h("span.quiet.whole", relativeDay(day)),
];

function workLines(work) {
  const firsts = work.filter((each, index) => each.date !== work[index - 1]?.date);
  return firsts.map((first, index) =>
    line([index > 0 && "Then ", dayOfStop(first)], workOn(work, first.date)),
  );
}

/** For one asset of the API's list. A trend that may come before the next job goes first. */
export function nextAction({ next_action: action, forecast }) {
  const { state, work, order, updating, problem } = action;
  const trend = forecast?.trend;
  const trendLeads = trend && !(work[0]?.date <= isoDate(trend.due.p05));
  return [
    trendLeads && trendLine(trend),
    comesFirst(order, work) && orderLine(order),
    workLines(work),
    state in WITHOUT_WORK && h("div.quiet", WITHOUT_WORK[state]),
    state === "no-plan" && h("div", flag("warning", `No plan: ${problem}`)),
    state !== "no-plan" && problem && small(flag("warning", "Outdated: the forecast fails")),
    updating && small("Being planned again"),
    trend && !trendLeads && trendLine(trend),
  ];
}

export const lead = (...content) =>
  h("section.card.next", { "aria-label": "Next" }, h("h2", "Next"), h("div", content));

/** An asset of the API's list, in the shape that the plan has for it. */
export const asOutline = ({ id, name, out_of_service, next_action: action, forecast }) => ({
  asset: id,
  name,
  out_of_service,
  next_work: action.work,
  next_order: action.order,
  trends: [forecast?.trend].filter(Boolean),
  outdated: action.state !== "no-plan" && action.problem,
  unplanned: ["pending", "no-plan"].includes(action.state),
});

/** The soonest work among many assets, the orders that come before it, and the signals that no job covers. */
export function nextOfAll(outlines, withoutPlan = outlines.filter((a) => a.unplanned).length) {
  const dayOf = ({ next_work: work }) => work[0].date;
  const isLate = ({ next_work: work }) => work.some((each) => each.overdue);
  const inService = outlines.filter((asset) => !asset.out_of_service);
  const planned = inService
    .filter((asset) => asset.next_work.length)
    .sort(
      (a, b) =>
        dayOf(a).localeCompare(dayOf(b)) || isLate(b) - isLate(a) || a.asset.localeCompare(b.asset),
    );
  const day = planned.length > 0 && dayOf(planned[0]);
  const first = planned.filter((asset) => dayOf(asset) === day);
  const trends = inService
    .flatMap((asset) => asset.trends.map((trend) => ({ asset, trend })))
    .sort((a, b) => a.trend.due.p05.localeCompare(b.trend.due.p05));
  const orders = inService
    .filter((asset) => first.length > 0 && comesFirst(asset.next_order, first[0].next_work))
    .sort((a, b) => a.next_order.order_by.localeCompare(b.next_order.order_by));
  const more = (items, noun) =>
    items.length > MOST_LEADING && small(`and ${counted(items.length - MOST_LEADING, noun)}`);
  const whose = ({ asset, name }) => [assetLink(asset, name), ": "];
  const workOf = (asset) => [
    workOn(asset.next_work, day, whose(asset)),
    asset.outdated && small(flag("warning", "Outdated: the forecast fails")),
  ];
  return lead(
    orders.slice(0, MOST_LEADING).map((asset) => orderLine(asset.next_order, whose(asset))),
    more(orders, "more order"),
    day &&
      line(
        dayOfStop(first[0].next_work[0]),
        first.slice(0, MOST_LEADING).map(workOf),
        more(first, "more asset"),
      ),
    !day && !withoutPlan && h("div.quiet", WITHOUT_WORK["nothing-planned"]),
    trends.slice(0, MOST_LEADING).map(({ asset, trend }) => trendLine(trend, whose(asset))),
    more(trends, "more trend"),
    withoutPlan > 0 && small(`No plan yet for ${counted(withoutPlan, "asset")}`),
  );
}
