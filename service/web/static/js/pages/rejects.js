// Messages and values that were set aside, each with its reason.

import { get } from "../core/api.js";
import { page } from "../core/context.js";
import { h, mount, useState } from "../core/view.js";
import { searchBox } from "../core/forms.js";
import { withKeys } from "../core/keys.js";
import { usePoll } from "../core/poll.js";
import { date, second } from "../core/time.js";
import { assetLink, card, empty, row, small, table, whole } from "../core/widgets.js";

function rejectRow({ id, ts, source, asset, reason, payload }) {
  return row(
    { key: id },
    [whole(date(ts)), small(second(ts))],
    [h("code", source), asset && small(assetLink(asset))],
    withKeys(reason),
    h("code", payload),
  );
}

function listed({ total, rejects }, search) {
  const wanted = search.toLowerCase();
  const found = rejects.filter(({ source, reason, payload }) =>
    `${source} ${reason} ${payload}`.toLowerCase().includes(wanted),
  );
  if (!total)
    return empty(
      "Nothing has been set aside. A message or a value that cannot be used is listed here with its reason, and intake goes on.",
    );
  return h(
    "div.stack.close.live",
    h(
      "p.quiet",
      `The last ${rejects.length} of ${total.toLocaleString("en-US")}. None of these reached a forecast or an alarm on a machine.`,
    ),
    found.length
      ? table(["When", "From", "Why", "Payload"], found.map(rejectRow))
      : empty("No message matches."),
  );
}

function Rejects() {
  const [latest] = usePoll(() => get("/rejects"), 2000);
  const [search, setSearch] = useState("");
  return card(
    ["Newest first", searchBox("Find a topic or a reason", "Find a message", setSearch)],
    latest && listed(latest, search),
  );
}

mount(page, Rejects);
