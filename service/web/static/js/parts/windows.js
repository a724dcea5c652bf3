// The outage windows, which a planner can add to and call off.

import { post } from "../core/api.js";
import { author, can, nowMs } from "../core/context.js";
import { h } from "../core/view.js";
import { attempt, dialog, field, input, nameField, select } from "../core/forms.js";
import { date, isoDate } from "../core/time.js";
import { hours } from "../core/units.js";
import { button, card, empty, row, table } from "../core/widgets.js";

const MOST_ROWS = 50;
const REPEATS = [
  ["", "Does not repeat"],
  ["day", "days"],
  ["week", "weeks"],
  ["month", "months"],
  ["year", "years"],
];

const scope = (assets) => (assets.includes("*") ? "The whole site" : assets.join(", "));

function add(assets, refresh) {
  const scopes = [["", "The whole site"], ...assets.map(({ asset, name }) => [asset, name])];
  const content = [
    field("Name", input("name", { defaultValue: "Outage", required: true, maxlength: 200 })),
    field("For", select("asset", scopes, "")),
    h(
      "div.fields",
      field(
        "Start",
        input("start", { type: "date", defaultValue: isoDate(nowMs()), required: true }),
      ),
      field("Hours", input("hours", { type: "number", min: 0.5, step: "any", required: true })),
      field("Every", input("every", { type: "number", min: 1, max: 999, defaultValue: 1 })),
      field("Repeats in", select("period", REPEATS, "")),
    ),
    nameField(),
  ];
  dialog("Add a window", content, "Add", async (sent) => {
    const every = sent.period ? `${sent.every} ${sent.period}` : null;
    const window = { name: sent.name, start: sent.start, length: `${sent.hours} h`, every };
    await post("/windows", { window, asset: sent.asset || null, author: sent.author });
    await refresh();
  });
}

function callOff(series, refresh) {
  const [first, ...others] = series.assets;
  const asset = others.length || /[*?[]/.test(first) ? null : first;
  const days = series.next.map((day) => [day, date(day)]);
  const content = [
    h("p", `“${series.name}”, for ${asset ?? "every asset"}. To move it, add another afterwards.`),
    field("Outage", select("date", days, series.next[0])),
    nameField(),
  ];
  dialog("Call off an outage", content, "Call off", async (sent) => {
    await post("/windows/skips", { ...sent, name: series.name, asset });
    await refresh();
  });
}

export function windowsCard({ windows, skipped }, assets, refresh) {
  const undo = (text, id) =>
    button(
      text,
      attempt(async () => {
        await post(`/windows/${id}/undo`, { author: author() });
        await refresh();
      }),
    );
  const actions = (...buttons) => can("planner") && h("div.actions", buttons);
  const seriesRow = (series) =>
    row(
      // Only a window that a planner added has an id; those of the plant file keep their order.
      { key: series.id ?? undefined },
      series.name,
      scope(series.assets),
      hours(series.length_h),
      series.every
        ? `Every ${series.every}${series.every.match(/^1 ?[a-z]|s$/) ? "" : "s"}`
        : "Once",
      series.next.map((day) => date(day)).join(" · "),
      actions(
        (series.every || !series.id) && button("Call off", () => callOff(series, refresh)),
        series.id && undo("Remove", series.id),
      ),
    );
  const skippedRow = (skip) =>
    row(
      { key: `skip ${skip.id}`, class: "quiet" },
      skip.name,
      skip.asset ?? "Every asset",
      "",
      `Called off by ${skip.author}`,
      h("s", date(skip.date)),
      actions(undo("Restore", skip.id)),
    );
  const rows = [...windows.slice(0, MOST_ROWS).map(seriesRow), ...skipped.map(skippedRow)];
  return card(
    ["Outage windows", actions(button("Add a window", () => add(assets, refresh)))],
    rows.length
      ? table(["Window", "For", ">Length", "Repeats", "Next", ""], rows)
      : empty("No outage windows are known. Once there are some, jobs are fitted into them."),
    windows.length > MOST_ROWS && h("p.more", `The first ${MOST_ROWS} of ${windows.length}.`),
  );
}
