// The maintenance plan: a timeline, the spares to order, each stop with its reasons, and the
// work orders, stock and windows behind them.

import { apiUrl, get } from "../core/api.js";
import { page } from "../core/context.js";
import { h, mount, useEffect, useLayoutEffect, useRef, useState } from "../core/view.js";
import { searchBox, select } from "../core/forms.js";
import { usePoll } from "../core/poll.js";
import { DAY_MS, date, msOf } from "../core/time.js";
import { counted } from "../core/units.js";
import { button, card, empty, flag, loading, notes, stat } from "../core/widgets.js";
import { nextOfAll } from "../parts/next-action.js";
import { ordersCard, stockCard } from "../parts/spares.js";
import { stopCard } from "../parts/stop.js";
import { timeline } from "../parts/timeline.js";
import { windowsCard } from "../parts/windows.js";
import { workOrdersCard } from "../parts/work-orders.js";

const PAGE_STOPS = 25;
const FIRST_RANGE_DAYS = "366";
const RANGES_DAYS = [
  ["92", "Next 3 months"],
  ["366", "Next year"],
  ["731", "Next 2 years"],
  ["", "Everything planned"],
];

const needsDecision = (job) => job.overdue || job.no_window || job.review;

const namesIn = (plan) => new Map(plan.assets.map(({ asset, name }) => [asset, name]));

function stopsWithWork(plan) {
  const jobs = new Map(plan.jobs.map((job) => [job.id, job]));
  const names = namesIn(plan);
  return plan.stops.map((stop) => {
    const work = stop.jobs.map((id) => jobs.get(id));
    const level = work.some(needsDecision) ? "warning" : null;
    return { ...stop, work, level, name: names.get(stop.asset) };
  });
}

function summary(stops, orders, today) {
  const jobs = stops.flatMap((stop) => stop.work);
  const count = (items, abnormal) => flag(abnormal && "warning", items.length);
  const troubled = jobs.filter(needsDecision);
  const isLate = ({ late, arrives, needed }) => late || arrives > needed || arrives < today;
  const late = orders.filter(isLate);
  return [
    stat(
      "Stops",
      stops.length.toLocaleString("en-US"),
      stops.length > 0 && counted(jobs.length, "job"),
    ),
    stat(
      "Need a decision",
      count(troubled, troubled.length > 0),
      "overdue, no window in time, or to review",
    ),
    stat(
      "Spares to order",
      count(
        orders.filter((order) => order.to_order),
        late.some((order) => order.to_order),
      ),
      late.length > 0 && flag("warning", `${late.length} overdue, or would arrive too late`),
    ),
    stat(
      "Released",
      count(jobs.filter((job) => job.release)),
      `${counted(jobs.filter((job) => job.provisional).length, "job")} provisional`,
    ),
  ];
}

function assumptions(plan, stops) {
  const ids = new Set(stops.map((stop) => stop.asset));
  // Most assets share the plant's settings, which are then said once.
  const assetsByText = new Map();
  for (const { asset, assumptions: own } of plan.assets.filter(({ asset }) => ids.has(asset))) {
    for (const { text, words } of own) {
      const said = words ?? text;
      if (!assetsByText.has(said)) assetsByText.set(said, []);
      assetsByText.get(said).push(asset);
    }
  }
  const whose = (assets) =>
    assets.length > 1 && assets.length === ids.size ? "Every asset here" : assets.join(", ");
  const assumed = [...assetsByText].map(([text, assets]) => ({
    kind: "assumed",
    text: `${whose(assets)}: ${text}`,
  }));
  return (
    assumed.length > 0 &&
    h("details.card", h("summary", "What these dates and costs assume"), notes(assumed))
  );
}

async function load() {
  const paths = ["/plan", "/spares", "/windows", "/work-orders"];
  const [plan, { spares }, windows, orders] = await Promise.all(paths.map((path) => get(path)));
  return { plan, stock: spares, windows, workOrders: orders.work_orders };
}

// A large plant's plan is megabytes, and changes slowly.
const pollMs = (last) => 5000 + 10 * (last?.plan.jobs.length ?? 0);
const matching =
  (search) =>
  ({ asset, name }) =>
    `${asset} ${name}`.toLowerCase().includes(search.toLowerCase());

/** The stops and orders of the assets searched for, in the range chosen. */
function inView(plan, search, rangeDays) {
  const all = stopsWithWork(plan).filter(matching(search));
  const lastMs = rangeDays
    ? msOf(plan.today) + rangeDays * DAY_MS
    : msOf(all.at(-1)?.date ?? plan.today) + 92 * DAY_MS;
  const lastDay = new Date(lastMs).toISOString().slice(0, 10);
  const stops = all.filter((stop) => stop.date <= lastDay);
  const ids = new Set(all.map((stop) => stop.id));
  // An order belongs to the range in which it must be placed, however far off its stop is.
  const orders = plan.orders.filter(
    (order) => ids.has(order.stop) && (order.order_by ?? order.needed) <= lastDay,
  );
  return { stops, later: all.slice(stops.length), orders, lastMs };
}

function lanes(plan, { stops, later, lastMs }, search) {
  return h(
    "div.stack.close",
    plan.missing.map(({ asset, reason }) =>
      h("p", flag("warning", `${asset} is left out: `), reason),
    ),
    plan.assets
      .filter(({ outdated }) => outdated)
      .map(({ asset, outdated }) => h("p", flag("warning", `${asset} is outdated: `), outdated)),
    stops.length
      ? timeline(plan, stops, lastMs)
      : empty(search && !later.length ? "No asset matches." : "Nothing is planned in this range."),
    later.length > 0 &&
      h("small", `${counted(later.length, "later stop")}, from ${date(later[0].date)}.`),
  );
}

function stopInAddress() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return "";
  }
}

/** The id of the stop that a link leads to. */
function useTargetId() {
  const [targetId, setTargetId] = useState(stopInAddress);
  useEffect(() => {
    const follow = () => setTargetId(stopInAddress());
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return targetId;
}

function StopList({ plan, stops, targetId, refresh }) {
  const [listed, setListed] = useState(PAGE_STOPS);
  const isHere = stops.some(({ id }) => id === targetId);
  const reachedId = useRef();
  // Once for each link, or the page would jump whenever a search finds that stop again.
  useLayoutEffect(() => {
    if (!isHere || reachedId.current === targetId) return;
    reachedId.current = targetId;
    document.getElementById(targetId).scrollIntoView();
  }, [targetId, isHere]);
  // A mark on the timeline may stand for a stop that is not listed yet.
  const count = Math.max(listed, stops.findIndex(({ id }) => id === targetId) + 1);
  const shown = stops.slice(0, count);
  const more = button("Show more", () => setListed(count + PAGE_STOPS));
  return h(
    "div.stack",
    shown.map((stop) => stopCard(stop, refresh)),
    stops.length > count && h("p.more", `${count} of ${stops.length} stops `, more),
    assumptions(plan, shown),
  );
}

function behindThePlan({ plan, stock, windows, workOrders }, search, refresh) {
  const found = new Set(plan.assets.filter(matching(search)).map(({ asset }) => asset));
  const serves = ({ assets }) => assets.some((id) => found.has(id) || id.includes("*"));
  const released = workOrders.filter(({ asset }) => found.has(asset));
  const shelves = stock.filter(serves);
  const series = search ? windows.windows.filter(serves) : windows.windows;
  return h(
    "div.stack",
    released.length > 0 && workOrdersCard(released, namesIn(plan)),
    shelves.length > 0 && stockCard(shelves, refresh),
    windowsCard({ ...windows, windows: series }, plan.assets, refresh),
  );
}

function Plan() {
  const [loaded, refresh] = usePoll(load, pollMs);
  const [search, setSearch] = useState("");
  const [rangeDays, setRangeDays] = useState(FIRST_RANGE_DAYS);
  const tools = h(
    "div.actions",
    searchBox("Find an asset", "Find an asset", setSearch),
    select("range", RANGES_DAYS, null, {
      value: rangeDays,
      "aria-label": "Range",
      onchange: ({ target }) => setRangeDays(target.value),
    }),
  );
  const plan = loaded?.plan;
  const view = plan && inView(plan, search, rangeDays);
  const targetId = useTargetId();
  // A link may lead to a stop that lies beyond the range.
  useLayoutEffect(() => {
    if (view?.later.some(({ id }) => id === targetId)) setRangeDays("");
  }, [targetId, Boolean(plan)]);
  return [
    plan && nextOfAll(plan.assets.filter(matching(search)), plan.missing.length),
    h("div.stats.live", view && summary(view.stops, view.orders, plan.today)),
    card(["Timeline", tools], view ? lanes(plan, view, search) : loading()),
    view && [
      view.orders.length > 0 && ordersCard(view.orders, namesIn(plan), refresh),
      h(StopList, { plan, stops: view.stops, targetId, refresh }),
      behindThePlan(loaded, search, refresh),
    ],
  ];
}

mount(document.getElementById("page-actions"), [
  h("a.button", { href: "/plan/summary" }, "Weekly summary"),
  h(
    "a.button",
    {
      href: apiUrl("/plan.ics"),
      download: "plan.ics",
      title: "Download it, or subscribe to this link",
    },
    "Calendar",
  ),
  h("a.button", { href: apiUrl("/plan.csv") }, "CSV"),
  button("Print", () => print()),
]);
mount(page, Plan);
