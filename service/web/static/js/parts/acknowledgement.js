// Acknowledging alarms with a comment, from any page.

import { Problem, post } from "../core/api.js";
import { author, can, plant } from "../core/context.js";
import { alarmFeed, useFeed } from "../core/feeds.js";
import { dialog, field, input, nameField } from "../core/forms.js";
import { counted } from "../core/units.js";
import { h } from "../core/view.js";
import { button, flag, sentence, small } from "../core/widgets.js";
import { levelOf, newsOf, openAlarms } from "./alarm-standing.js";

export const sourceName = (alarm) => (alarm.asset === plant.site ? "Plant" : alarm.asset);

/** The same alarms as they stand now. One that has closed stays as it was last seen. */
function asTheyStand(alarms, answer) {
  const open = new Map(openAlarms(answer).map((alarm) => [alarm.id, alarm]));
  return alarms.map((alarm) => open.get(alarm.id) ?? alarm);
}

/** Every one is listed, for none may be acknowledged that could not be read. */
function Listed({ alarms }) {
  const item = (alarm) =>
    h(
      "p",
      { key: alarm.id },
      flag(levelOf(alarm), sentence(levelOf(alarm) ?? alarm.state)),
      ` ${sourceName(alarm)}: ${alarm.message}`,
      small(alarm.action),
    );
  return h(
    "div.to-acknowledge",
    { role: "group", "aria-label": "Alarms to acknowledge", tabindex: 0 },
    asTheyStand(alarms, useFeed(alarmFeed)).map(item),
  );
}

/** Only the alarms that were on the screen are answered, never one that came since. */
export function acknowledgeWithComment(alarms) {
  let seen = alarms;

  async function send({ note }) {
    await alarmFeed.refresh();
    const before = seen;
    seen = asTheyStand(alarms, alarmFeed.latest());
    const changed = seen.find((alarm, place) => newsOf(alarm) !== newsOf(before[place]));
    if (changed)
      throw new Problem(
        `The alarm on ${sourceName(changed)} has changed while you typed: ${changed.message} ` +
          "Acknowledge again if your comment still holds.",
      );
    for (const { id } of alarms) await post(`/alarms/${id}/ack`, { author: author(), note });
    await alarmFeed.refresh();
  }

  const comment = input("note", { maxlength: 2000, autofocus: true });
  return dialog(
    `Acknowledge ${alarms.length > 1 ? counted(alarms.length, "alarm") : "this alarm"}`,
    [
      h(Listed, { alarms }),
      field("Comment", comment, "Optional: what you found or did. It is kept in the history."),
      nameField(),
    ],
    "Acknowledge",
    send,
  );
}

export const acknowledgeButton = (alarms) =>
  can("operator") &&
  alarms.length > 0 &&
  button("Acknowledge…", () => acknowledgeWithComment(alarms), { class: "acknowledge" });
