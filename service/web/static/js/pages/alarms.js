// Alarms that need attention, those on the shelf, and the history with who and when.

import { get } from "../core/api.js";
import { can, page } from "../core/context.js";
import { h, mount, useState } from "../core/view.js";
import { alarmFeed, useFeed } from "../core/feeds.js";
import { searchBox } from "../core/forms.js";
import { usePoll } from "../core/poll.js";
import { date, dateTime, second } from "../core/time.js";
import {
  button,
  card,
  empty,
  loading,
  row,
  sentence,
  small,
  table,
  whole,
} from "../core/widgets.js";
import { acknowledgeAll, alarmItem, alarmSource } from "../parts/alarm-list.js";

const PAGE_ALARMS = 25;
const MOST_LISTED = 100;
const HEADINGS = ["Raised", "Asset", "Alarm", "State", "What happened"];

function listed(alarms, search, emptyText) {
  const wanted = search.toLowerCase();
  const found = alarms.filter(({ asset, rule, message }) =>
    `${asset} ${rule} ${message}`.toLowerCase().includes(wanted),
  );
  const shown = found.slice(0, MOST_LISTED);
  const waiting = shown.filter((alarm) => !alarm.acknowledged && alarm.state !== "shelved");
  return [
    shown.map(alarmItem),
    can("operator") &&
      waiting.length > 1 &&
      h(
        "div.actions",
        button(`Acknowledge these ${waiting.length}`, () => acknowledgeAll(waiting)),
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
  return [
    card(
      ["Need attention", searchBox("Find an asset or a rule", "Find an alarm", setSearch)],
      latest ? list(latest.alarms, "Nothing needs attention.") : loading(),
    ),
    latest?.shelved.length > 0 && card("Shelved", list(latest.shelved)),
  ];
}

function historyRow(alarm) {
  const event = ({ ts, event: what, author, note }) =>
    h(
      "li",
      h("span.quiet", date(ts) === date(alarm.raised) ? second(ts) : dateTime(ts)),
      " ",
      what,
      author && ` by ${author}`,
      note && note !== alarm.message && `: ${note}`,
    );
  return row(
    { key: alarm.id },
    [whole(date(alarm.raised)), small(second(alarm.raised))],
    whole(alarmSource(alarm)),
    [alarm.message, small(`${alarm.rule} · ${alarm.severity}`)],
    sentence(alarm.state),
    h("ol.events", alarm.events.map(event)),
  );
}

function AlarmHistory() {
  const [asset, setAsset] = useState("");
  // The `before` of each page of history that was turned to.
  const [turned, turnTo] = useState([]);
  const [past] = usePoll(
    () => get("/alarms/history", { limit: PAGE_ALARMS, before: turned.at(-1), asset }),
    2000,
    [asset, turned],
  );
  function chooseAsset(text) {
    setAsset(text.trim());
    turnTo([]);
  }
  return card(
    ["History", searchBox("Asset id", "History of one asset", chooseAsset)],
    past && [
      past.alarms.length
        ? table(HEADINGS, past.alarms.map(historyRow))
        : empty("No alarm is on record."),
      h(
        "p.more",
        turned.length > 0 && button("Newer", () => turnTo(turned.slice(0, -1))),
        " ",
        past.next && button("Older", () => turnTo([...turned, past.next])),
      ),
    ],
  );
}

mount(page, [h(OpenAlarms), h(AlarmHistory)]);
