// Alarms that need attention, those on the shelf, and the history with who and when.

import { can, page } from "../core/context.js";
import { alarmFeed, useFeed } from "../core/feeds.js";
import { searchBox } from "../core/forms.js";
import { h, mount, useState } from "../core/view.js";
import { button, card, empty, loading } from "../core/widgets.js";
import { acknowledgeWithComment } from "../parts/acknowledgement.js";
import { AlarmHistory } from "../parts/alarm-history.js";
import { alarmItem } from "../parts/alarm-list.js";
import { isUnacknowledged } from "../parts/alarm-standing.js";

const MOST_LISTED = 100;

function listed(alarms, search, emptyText) {
  const wanted = search.toLowerCase();
  const found = alarms.filter(({ asset, rule, message }) =>
    `${asset} ${rule} ${message}`.toLowerCase().includes(wanted),
  );
  const shown = found.slice(0, MOST_LISTED);
  const waiting = shown.filter(isUnacknowledged);
  return [
    shown.map(alarmItem),
    can("operator") &&
      waiting.length > 1 &&
      h(
        "div.actions",
        button(`Acknowledge these ${waiting.length}`, () => acknowledgeWithComment(waiting)),
      ),
    found.length > MOST_LISTED &&
      h("p.more", `The ${MOST_LISTED} most urgent of ${found.length}; search for the rest.`),
    !found.length && empty(alarms.length ? "No alarm matches." : emptyText),
  ];
}

function OpenAlarms() {
  const latest = useFeed(alarmFeed);
  const [search, setSearch] = useState("");
  const list = (alarms, emptyText) => h("div.stack.close.live", listed(alarms, search, emptyText));
  const calm = latest?.shelved.length
    ? "Only shelved alarms are open."
    : "Nothing needs attention.";
  return [
    card(
      ["Need attention", searchBox("Find an asset or a rule", "Find an alarm", setSearch)],
      latest ? list(latest.alarms, calm) : loading(),
    ),
    latest?.shelved.length > 0 && card("Shelved", list(latest.shelved)),
  ];
}

mount(page, [h(OpenAlarms), h(AlarmHistory)]);
