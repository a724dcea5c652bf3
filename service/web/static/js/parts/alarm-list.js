// Alarms with what to do about each, and the operator's answers.

import { post } from "../core/api.js";
import { assetId, author, can, plant } from "../core/context.js";
import { h } from "../core/view.js";
import { alarmFeed } from "../core/feeds.js";
import { attempt, dialog, field, nameField, reasonField, select } from "../core/forms.js";
import { ago, dateTime } from "../core/time.js";
import { assetLink, button, flag, sentence, small } from "../core/widgets.js";
import { acknowledgeWithComment, sourceName } from "./acknowledgement.js";
import { levelOf } from "./alarm-standing.js";

const SHELF_HOURS = [
  ["1", "1 hour"],
  ["4", "4 hours"],
  ["8", "8 hours"],
  ["24", "1 day"],
  ["72", "3 days"],
  ["168", "1 week"],
  ["720", "30 days"],
];

async function answer(alarm, verb, body = {}) {
  await post(`/alarms/${alarm.id}/${verb}`, { author: author(), ...body });
  await alarmFeed.refresh();
}

function shelve(alarm) {
  const content = [
    h("p", `${sourceName(alarm)}: ${alarm.message}`),
    reasonField(),
    field("For", select("hours", SHELF_HOURS, "8"), "It comes back sooner if anything gets worse."),
    nameField(),
  ];
  dialog("Shelve this alarm", content, "Shelve", ({ reason, hours }) =>
    answer(alarm, "shelve", { reason, hours: Number(hours) }),
  );
}

function standing(alarm) {
  const parts = [`raised ${dateTime(alarm.raised)} (${ago(alarm.raised)})`];
  if (alarm.active && Date.parse(alarm.since) - Date.parse(alarm.raised) > 60_000)
    parts.push(`standing since ${dateTime(alarm.since)}`);
  if (alarm.returned) parts.push(`returned to normal ${dateTime(alarm.returned)}`);
  if (alarm.shelved_until)
    parts.push(`shelved until ${dateTime(alarm.shelved_until)}: ${alarm.shelved_reason}`);
  const comment = alarm.acknowledged_note ? `: ${alarm.acknowledged_note}` : "";
  if (alarm.acknowledged) parts.push(`acknowledged by ${alarm.acknowledged_by}${comment}`);
  else if (!alarm.shelved_until) parts.push("unacknowledged");
  if (alarm.escalated) parts.push("escalated");
  return sentence(parts.join(" · "));
}

function controls(alarm) {
  const action = (text, verb) =>
    button(
      text,
      attempt(() => answer(alarm, verb)),
      { key: verb },
    );
  if (alarm.state === "shelved") return action("Unshelve", "unshelve");
  return [
    !alarm.acknowledged && action("Acknowledge", "ack"),
    !alarm.acknowledged && button("With a comment…", () => acknowledgeWithComment([alarm])),
    alarm.active && button("Shelve", () => shelve(alarm)),
  ];
}

/** An alarm on the whole plant names the site, which has no page. */
export const alarmSource = (alarm) =>
  alarm.asset === plant.site ? "Plant" : assetLink(alarm.asset);

export function alarmItem(alarm) {
  const level = levelOf(alarm);
  return h(
    "article.alarm",
    { key: alarm.id, class: `${level ?? ""} ${alarm.state}` },
    h(
      "div",
      h(
        "p",
        flag(
          level,
          sentence(level ?? alarm.state),
          level && alarm.state === "shelved" && ", shelved",
        ),
        " ",
        !assetId && [alarmSource(alarm), " "],
        h("strong", alarm.message),
        " ",
        alarm.action,
      ),
      alarm.state === "unacknowledged" &&
        alarm.news &&
        !alarm.message.startsWith(alarm.news) &&
        h("p", `New: ${alarm.news}`),
      small(standing(alarm)),
    ),
    can("operator") && h("div.actions", controls(alarm)),
  );
}
