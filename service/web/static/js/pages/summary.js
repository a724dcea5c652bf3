// The week on one printable page: what moved, what is due, and what to order.

import { get } from "../core/api.js";
import { page, plant } from "../core/context.js";
import { h, mount } from "../core/view.js";
import { usePoll } from "../core/poll.js";
import { date } from "../core/time.js";
import { NONE, chance, quantity } from "../core/units.js";
import {
  assetLink,
  button,
  card,
  empty,
  flag,
  loading,
  row,
  small,
  table,
  whole,
} from "../core/widgets.js";
import { nextOfAll, tags } from "../parts/next-action.js";
import { orderState } from "../parts/spares.js";

const CHANGES = {
  new: "New",
  earlier: "Earlier",
  later: "Later",
  confirmed: "Confirmed",
  provisional: "Waits for a reading",
  closed: "Closed by a record",
  dropped: "No longer called for",
};

const day = (value) => (value ? whole(date(value)) : NONE);
const listed = (title, headings, rows, none) =>
  card(title, rows.length ? table(headings, rows) : empty(none));

const moveRow = (move, link) =>
  row({}, link(move.asset), move.title, CHANGES[move.change], day(move.was), day(move.date));

const settledBy = ({ comparison, value_mm, date: readOn }) =>
  small(`If ${comparison} ${quantity(value_mm, "value_mm")} on ${date(readOn)}`);

const dueRow = (job, link) =>
  row(
    {},
    day(job.date),
    link(job.asset),
    [
      job.title,
      tags([job.provisional && "provisional", ...job.assumes]),
      job.confirm && settledBy(job.confirm),
    ],
    chance(job.risk),
    [
      job.release
        ? `${job.release.assignee} ${job.release.work_order}`
        : h("span.quiet", "Not yet"),
      [job.overdue && "Overdue", job.outdated && "Outdated: the forecast fails", job.review].map(
        (text) => text && small(flag("warning", text)),
      ),
    ],
  );

const orderRow = (order, link) =>
  row(
    {},
    order.spare,
    link(order.asset),
    order.to_order,
    orderState(order),
    day(order.needed),
    order.provisional ? chance(order.chance_needed) : "Firm",
  );

function Summary() {
  const [week] = usePoll(() => get("/plan/summary"), 60_000);
  if (!week) return loading();
  const since = week.since ? `against the plan of ${date(week.since)}` : "the first of its kind";
  const names = new Map(week.assets.map(({ asset, name }) => [asset, name]));
  const link = (id) => assetLink(id, names.get(id));
  return [
    h("p.quiet", `${plant.name} · ${date(week.today)} · ${since}`),
    nextOfAll(week.assets, week.missing.length),
    week.missing.map(({ asset, reason }) =>
      h("p", flag("warning", `${asset} is left out: `), reason),
    ),
    listed(
      "What moved",
      ["Asset", "Job", "Change", "Was", "Is"],
      week.moved.map((move) => moveRow(move, link)),
      week.since ? "Nothing moved." : "There is no earlier plan to compare with yet.",
    ),
    listed(
      `To do by ${date(week.until)}`,
      ["Planned", "Asset", "Job", ">Risk by this stop", "Released"],
      week.due.map((job) => dueRow(job, link)),
      "Nothing is planned by then.",
    ),
    listed(
      "To order",
      ["Spare", "Asset", ">To order", "Order by", "Needed", ">Chance"],
      week.to_order.map((order) => orderRow(order, link)),
      "Nothing needs ordering.",
    ),
  ];
}

mount(document.getElementById("page-actions"), [
  h("a.button", { href: "/plan" }, "Plan"),
  button("Print", () => print(), { class: "primary" }),
]);
mount(page, Summary);
