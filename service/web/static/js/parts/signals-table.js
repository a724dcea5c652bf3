// The declared signals that have a baseline or a limit, and how each stands.

import { post } from "../core/api.js";
import { assetId, assetPath, can } from "../core/context.js";
import { h } from "../core/view.js";
import { alarmFeed, assetFeed, useFeed } from "../core/feeds.js";
import { dialog, nameField, reasonField } from "../core/forms.js";
import { date, dateTime } from "../core/time.js";
import { NONE, quantity } from "../core/units.js";
import { button, flag, row, sentence, small, table, whole } from "../core/widgets.js";
import { openAlarms } from "./alarm-standing.js";
import { limitCell } from "./next-action.js";

function againstBaseline({ state, signal, baseline, rising_since: since }, alarms) {
  if (!state) return NONE;
  if (state === "learning") return ["Learning", small("what is healthy")];
  const healthy = small(`healthy: ${quantity(baseline, signal)}`);
  const level = alarms.find(({ rule }) => rule === `${signal}-rising`)?.severity ?? "warning";
  return [since ? flag(level, `Rising since ${dateTime(since)}`) : "Steady", healthy];
}

function againstLimit({ verdict, signal, limit, due }, alarms) {
  if (!verdict) return NONE;
  const limited = `limit ${quantity(limit, signal)}`;
  if (verdict === "at limit") return [flag("critical", "At its limit"), small(limited)];
  const life = alarms.find((alarm) => alarm.signal === "life_days" && alarm.parts?.[signal]);
  const level = life?.parts[signal].severity;
  if (due) return [limitCell(due, [], level), small(`${limited}; no job is planned for it`)];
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

export const signalsTable = (signals) => h(SignalsTable, { signals });

function SignalsTable({ signals }) {
  const { levels } = useFeed(assetFeed);
  const open = useFeed(alarmFeed, openAlarms) ?? [];
  const alarms = open.filter((alarm) => alarm.active && alarm.asset === assetId);
  const rows = signals.map((each) =>
    row(
      {},
      [each.label, each.overhauled && small(`since the overhaul of ${date(each.overhauled)}`)],
      [
        whole(flag(each.level != null && levels[each.signal], quantity(each.level, each.signal))),
        each.last_reading && small(dateTime(each.last_reading)),
      ],
      againstBaseline(each, alarms),
      againstLimit(each, alarms),
      can("operator") && button("Overhauled…", () => recordOverhaul(each)),
    ),
  );
  return table(
    ["Signal", ">While running", "Against its healthy level", "Trend reaches its limit", ""],
    rows,
  );
}
