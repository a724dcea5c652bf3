// The spares that the plan needs, and the stock that they come from.

import { post } from "../core/api.js";
import { can, nowMs } from "../core/context.js";
import { h } from "../core/view.js";
import { dialog, field, input, nameField } from "../core/forms.js";
import { date, isoDate } from "../core/time.js";
import { NONE, chance, counted } from "../core/units.js";
import { assetLink, button, card, flag, row, small, table, whole } from "../core/widgets.js";

const MOST_ROWS = 50;
const MOST_ASSETS_NAMED = 4;

const amount = (name, value, min, max) =>
  input(name, { type: "number", step: 1, min, max, defaultValue: value, required: true });
const more = (items, what) =>
  items.length > MOST_ROWS && h("p.more", `The ${MOST_ROWS} ${what} of ${items.length}.`);

function ask(title, content, verb, path, bodyOf, refresh) {
  dialog(title, [content, nameField()], verb, async (values) => {
    await post(path, { ...values, ...bodyOf(values) });
    await refresh();
  });
}

function markOrdered(spare, name, quantity, refresh) {
  const content = [
    h("p", name),
    field("Quantity", amount("quantity", quantity, 1)),
    field("Order number", input("reference", { maxlength: 200 })),
    field("Expected", input("expected", { type: "date" }), "Left empty: after the lead time."),
  ];
  const bodyOf = (sent) => ({ spare, quantity: +sent.quantity, expected: sent.expected || null });
  ask("Mark as ordered", content, "Save", "/spares/orders", bodyOf, refresh);
}

function count(spare, refresh) {
  const content = [
    h("p", `${spare.name}: what is on the shelf now?`),
    field("In stock", amount("in_stock", spare.in_stock, 0)),
    field("Note", input("note", { maxlength: 2000 })),
  ];
  const bodyOf = (sent) => ({ spare: spare.id, in_stock: +sent.in_stock });
  ask("Count the stock", content, "Save", "/spares/counts", bodyOf, refresh);
}

function placedOrder(spare, order, refresh) {
  const path = `/spares/orders/${order.id}`;
  const what = `${order.quantity} × ${spare.name}${order.reference && `, order ${order.reference}`}`;
  const receive = () => {
    const quantity = amount("quantity", order.quantity, 1, order.quantity);
    const content = [h("p", what), field("Quantity", quantity, "Any rest stays on order.")];
    const bodyOf = (sent) => ({ quantity: +sent.quantity });
    ask("Receive the order", content, "Receive", `${path}/receive`, bodyOf, refresh);
  };
  const cancel = () =>
    ask("Cancel the order", h("p", what), "Cancel it", `${path}/cancel`, () => ({}), refresh);
  return h(
    "div.placed",
    { key: order.id },
    h("span", `${order.quantity}, expected ${date(order.expected)}`, small(order.reference)),
    h(
      "div.actions",
      can("operator") && button("Received", receive),
      can("planner") && button("Cancel", cancel),
    ),
  );
}

export function orderState(order) {
  if (order.order_by) {
    const day = whole(date(order.order_by));
    return order.late ? flag("warning", day, ": too late") : day;
  }
  if (!order.arrives) return h("span.quiet", "In stock");
  if (order.arrives < isoDate(nowMs())) {
    return flag("warning", `On order, overdue since ${date(order.arrives)}`);
  }
  const late = order.arrives > order.needed;
  return flag(late && "warning", `On order, for ${date(order.arrives)}${late ? ": too late" : ""}`);
}

export function ordersCard(orders, names, refresh) {
  const orderRow = (order) =>
    row(
      { key: `${order.spare_id} ${order.jobs[0]}` },
      order.spare,
      assetLink(order.asset, names.get(order.asset)),
      whole(date(order.needed)),
      order.provisional ? chance(order.chance_needed) : "Firm",
      order.quantity,
      order.to_order,
      counted(order.lead_time_days, "day"),
      orderState(order),
      can("planner") &&
        order.to_order > 0 &&
        h(
          "div.actions",
          button("Ordered", () =>
            markOrdered(order.spare_id, order.spare, order.to_order, refresh),
          ),
        ),
    );
  const amounts = [">Chance", ">Quantity", ">To order", ">Lead time"];
  return card(
    "Spares",
    table(
      ["Spare", "Asset", "Needed", ...amounts, "!Order by", ""],
      orders.slice(0, MOST_ROWS).map(orderRow),
    ),
    more(orders, "most urgent"),
  );
}

export function stockCard(spares, refresh) {
  const stockRow = (spare) =>
    row(
      { key: spare.id },
      spare.name,
      spare.assets.length > MOST_ASSETS_NAMED
        ? counted(spare.assets.length, "asset")
        : spare.assets.join(", "),
      h("strong.in-stock", spare.in_stock),
      [
        `${spare.counted} on ${date(spare.counted_ts)} (${spare.counted_by})`,
        spare.received + spare.used > 0 &&
          small(`Since then ${spare.received} received, ${spare.used} used`),
        spare.used > spare.counted + spare.received &&
          small(flag("warning", "More were used than were in stock; count it")),
      ],
      spare.on_order.length ? spare.on_order.map((o) => placedOrder(spare, o, refresh)) : NONE,
      can("planner") &&
        h(
          "div.actions",
          button("Count", () => count(spare, refresh)),
          button("Order", () => markOrdered(spare.id, spare.name, 1, refresh)),
        ),
    );
  return card(
    "Stock",
    table(
      ["Spare", "For", ">In stock", "Last count", "On order", ""],
      spares.slice(0, MOST_ROWS).map(stockRow),
    ),
    more(spares, "first"),
  );
}
