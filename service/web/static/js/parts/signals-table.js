// The declared signals that have a baseline or a limit, and how each stands.

import { post } from "../core/api.js";
import { assetPath, can } from "../core/context.js";
import { h } from "../core/view.js";
import { assetFeed } from "../core/feeds.js";
import { dialog, nameField, reasonField } from "../core/forms.js";
import { date, dateTime } from "../core/time.js";
import { NONE, quantity } from "../core/units.js";
import { button, flag, row, sentence, small, table, whole } from "../core/widgets.js";
import { limitCell } from "./next-action.js";

function againstBaseline({ state, signal, baseline, rising_since: since }) {
  if (!state) return NONE;
  if (state === "learning") return ["Learning", small("what is healthy")];
  const healthy = small(`healthy: ${quantity(baseline, signal)}`);
  return [since ? flag("warning", `Rising since ${dateTime(since)}`) : "Steady", healthy];
}

function againstLimit({ verdict, signal, limit, due }) {
  if (!verdict) return NONE;
  const limited = `limit ${quantity(limit, signal)}`;
  if (verdict === "at limit") return [flag("critical", "At its limit"), small(limited)];
  if (due) return [limitCell(due), small(`${limited}; no job is planned for it`)];
  return [sentence(verdict), small(`${limited}; no life is promised`)];
}

function recordOverhaul({ signal, label }) {
  const text = `What ${label} did until now no longer counts. Do this only after a repair.`;
  const content = [h("p", text), reasonField({ maxlength: 200 }), nameField()];
  return dialog("Start anew after an overhaul", content, "Start anew", async (values) => {
    await post(`${assetPath()}/replacements`, { ...values, positions: [signal] });
    await assetFeed.refresh();
  });
}

export function signalsTable(signals) {
  const rows = signals.map((each) =>
    row(
      {},
      [each.label, each.overhauled && small(`since the overhaul of ${date(each.overhauled)}`)],
      [
        whole(quantity(each.level, each.signal)),
        each.last_reading && small(dateTime(each.last_reading)),
      ],
      againstBaseline(each),
      againstLimit(each),
      can("operator") && button("Overhauled…", () => recordOverhaul(each)),
    ),
  );
  return table(
    ["Signal", ">While running", "Against its baseline", "Trend reaches its limit", ""],
    rows,
  );
}
