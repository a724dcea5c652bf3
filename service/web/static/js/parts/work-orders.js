// The jobs that were released, and what became of them.

import { apiUrl } from "../core/api.js";
import { h } from "../core/view.js";
import { date } from "../core/time.js";
import { NONE } from "../core/units.js";
import { assetLink, card, flag, row, sentence, small, table, whole } from "../core/widgets.js";

const MOST_ROWS = 30;
const CONFIRMATIONS = { awaited: "Waits for a reading", confirmed: "Confirmed by a reading" };

export function workOrdersCard(orders, names) {
  const open = orders.filter((order) => order.status === "released");
  const closed = orders.filter((order) => order.status !== "released").reverse();
  const orderRow = (order) =>
    row(
      // A job that was withdrawn can be released again.
      { key: `${order.job} ${order.ts}` },
      order.work_order || NONE,
      assetLink(order.asset, names.get(order.asset)),
      order.title,
      whole(date(order.date)),
      order.assignee,
      [
        sentence(order.status),
        order.done && small(`${date(order.done)}, ${order.done_by}`),
        order.confirmation in CONFIRMATIONS && small(CONFIRMATIONS[order.confirmation]),
        order.review && small(flag("warning", order.review)),
      ],
    );
  return card(
    [
      "Work orders",
      h("div.actions", h("a.button", { href: apiUrl("/work-orders.csv") }, "Export")),
    ],
    table(
      ["Number", "Asset", "Job", "Date", "Assignee", "Status"],
      [...open, ...closed].slice(0, MOST_ROWS).map(orderRow),
    ),
    orders.length > MOST_ROWS && h("p.more", `${MOST_ROWS} of ${orders.length}; export for all.`),
  );
}
