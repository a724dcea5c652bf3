// Past alarms with who did what and when. The filters are kept in the page's address.

import { setParameters } from "../core/address.js";
import { apiUrl, get } from "../core/api.js";
import { chartPath } from "../core/chart-link.js";
import { plant } from "../core/context.js";
import { field, input, select } from "../core/forms.js";
import { usePoll } from "../core/poll.js";
import { date, dateTime, iso, msOf, second } from "../core/time.js";
import { h, useEffect, useRef, useState } from "../core/view.js";
import {
  button,
  card,
  empty,
  flag,
  loading,
  row,
  sentence,
  small,
  table,
  whole,
} from "../core/widgets.js";
import { alarmSource } from "./alarm-list.js";

const PAGE_ALARMS = 25;
const HISTORY_MS = 2000;
const CHOICES_MS = 30_000;
const MOST_SEARCHED = 200;
const HEADINGS = ["Alarm", "Asset", "Raised", "State", "What happened"];
const SEVERITIES = ["critical", "warning"];
const STATES = ["unacknowledged", "acknowledged", "returned", "shelved", "closed"];
const DAYS = { min: "2000-01-01", max: "2999-12-31" };

const isDay = (text) =>
  /^\d{4}-\d\d-\d\d$/.test(text) && text >= DAYS.min && text <= DAYS.max && Date.parse(text) > 0;
// By the name of each filter, whether a value is one that its control can show.
const FILTERS = {
  asset: Boolean,
  rule: Boolean,
  severity: (text) => SEVERITIES.includes(text),
  state: (text) => STATES.includes(text),
  from: isDay,
  to: isDay,
  search: (text) => text.trim() && text.length <= MOST_SEARCHED,
};
const filtersOf = (pairs) =>
  Object.fromEntries(
    [...pairs].filter(([name, text]) => Object.hasOwn(FILTERS, name) && FILTERS[name](text)),
  );
const ruleName = (rule) => sentence(rule.replace(/[-_]/g, " "));

/** The days are the plant's, and both are included. */
const parametersOf = ({ from, to, ...others }) => ({
  ...others,
  from: from && iso(msOf(`${from}T00:00:00`)),
  to: to && iso(msOf(`${to}T23:59:59`) + 999),
});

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
  const chart = alarm.asset !== plant.site && [" · ", h("a", { href: chartPath(alarm) }, "Chart")];
  // The message is the last one, so an alarm that has eased says what it had been.
  const was = alarm.worst_severity !== alarm.severity && [", was ", flag("critical", "critical")];
  const severity = flag(alarm.severity, sentence(alarm.severity));
  return row(
    { key: alarm.id },
    [alarm.message, small(severity, was, ` · ${ruleName(alarm.rule)}`, chart)],
    alarmSource(alarm),
    [whole(date(alarm.raised)), small(second(alarm.raised))],
    sentence(alarm.state),
    h("ol.events", alarm.events.map(event)),
  );
}

function Filters({ filters, onChange }) {
  const [choices] = usePoll(() => get("/alarms/history/choices"), CHOICES_MS);
  const choice = (name, values, nameOf) => {
    const offered = [...new Set([...values, filters[name]])].filter(Boolean).sort();
    const options = [["", "All"], ...offered.map((value) => [value, nameOf(value)])];
    return field(sentence(name), select(name, options, null, { value: filters[name] ?? "" }));
  };
  const day = (name) =>
    field(sentence(name), input(name, { type: "date", ...DAYS, defaultValue: filters[name] }));
  const search = { type: "search", maxlength: MOST_SEARCHED, defaultValue: filters.search };
  return h(
    "form.alarm-filters",
    {
      oninput: ({ currentTarget }) => onChange(filtersOf(new FormData(currentTarget))),
      onsubmit: (event) => event.preventDefault(),
    },
    choice("asset", choices?.assets ?? [], (id) => (id === plant.site ? "Plant" : id)),
    choice("rule", choices?.rules ?? [], ruleName),
    choice("severity", SEVERITIES, sentence),
    choice("state", STATES, sentence),
    day("from"),
    day("to"),
    field("Words in a message or comment", input("search", search)),
  );
}

export function AlarmHistory() {
  const [filters, setFilters] = useState(() => filtersOf(new URLSearchParams(location.search)));
  // The `before` of each page that was turned to.
  const [turned, setTurned] = useState([]);
  // Controls keep their own values, so they are cleared by making the form anew.
  const [clearings, setClearings] = useState(0);
  const filtered = Object.keys(filters).length > 0;
  const backwards = filters.from > filters.to;
  const asked = { ...parametersOf(filters), limit: PAGE_ALARMS, before: turned.at(-1) };
  const load = async () => (backwards ? undefined : get("/alarms/history", asked));
  const [found] = usePoll(load, HISTORY_MS, [JSON.stringify(asked)]);

  // A link with filters is a link to the history, which may lie under many open alarms.
  const [place, linkedTo] = [useRef(), useRef(filtered)];
  useEffect(() => {
    if (found && linkedTo.current) place.current.scrollIntoView({ block: "start" });
    if (found) linkedTo.current = false;
  }, [found]);

  function change(wanted) {
    setParameters(Object.fromEntries(Object.keys(FILTERS).map((name) => [name, wanted[name]])));
    setFilters(wanted);
    setTurned([]);
  }

  function clear() {
    change({});
    setClearings(clearings + 1);
  }

  function listed() {
    if (backwards) return h("p.error", { role: "alert" }, "“From” must not be later than “To”.");
    if (!found) return loading();
    const none = empty(filtered ? "No alarm matches these filters." : "No alarm is on record.");
    return [
      found.alarms.length ? table(HEADINGS, found.alarms.map(historyRow)) : none,
      (turned.length > 0 || found.next) &&
        h(
          "p.more",
          turned.length > 0 && button("Newer", () => setTurned(turned.slice(0, -1))),
          " ",
          found.next && button("Older", () => setTurned([...new Set([...turned, found.next])])),
        ),
    ];
  }

  const csv = apiUrl("/alarms/history.csv", parametersOf(filters));
  const tools = h(
    "div.actions",
    filtered && button("Clear the filters", clear),
    !backwards && h("a.button", { href: csv, download: "" }, "Export CSV"),
  );
  return h(
    "div",
    { id: "history", ref: place },
    card(["History", tools], h(Filters, { key: clearings, filters, onChange: change }), listed()),
  );
}
