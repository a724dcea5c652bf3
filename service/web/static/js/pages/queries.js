// Records that may be slips, for someone to confirm or void; and history that nothing reaches.

import { get } from "../core/api.js";
import { can, page } from "../core/context.js";
import { h, mount } from "../core/view.js";
import { withKeys } from "../core/keys.js";
import { usePoll } from "../core/poll.js";
import { date } from "../core/time.js";
import {
  assetLink,
  button,
  card,
  empty,
  flag,
  row,
  small,
  table,
  toast,
  whole,
} from "../core/widgets.js";
import { confirmRecords, correctRecord, recordText, voidRecords } from "../parts/correction.js";
import { thumbnails } from "../parts/photos.js";

function controls({ asset, record }, queries, refresh) {
  const change = (open, done) => async () => {
    if (!(await open())) return;
    toast(done);
    refresh();
  };
  const round = queries
    .filter((other) => other.asset === asset && other.record.ts === record.ts)
    .filter((other) => other.record.query.cause === record.query.cause)
    .map((other) => other.record);
  const correct = async () => correctRecord(record, await get(`/assets/${asset}`));
  return h(
    "div.actions",
    button(
      "Confirm",
      change(() => confirmRecords(asset, record, round), "Confirmed."),
    ),
    button("Correct", change(correct, "Corrected.")),
    button(
      "Void",
      change(() => voidRecords(asset, record, round), "Voided."),
    ),
  );
}

function queryRow(query, queries, refresh) {
  const { asset, record } = query;
  return row(
    { key: record.id },
    [whole(assetLink(asset)), small(whole(date(record.ts)))],
    [
      recordText(record),
      small(`${record.author}, entered ${date(record.entered)}`),
      record.note && h("small.written", record.note),
      thumbnails(record, asset),
    ],
    `It ${record.query.text}`,
    can("planner") && controls(query, queries, refresh),
  );
}

function queried({ total, queries }, refresh) {
  if (!total)
    return empty("Nothing is queried. A record that looks like a slip is kept, and listed here.");
  return h(
    "div.stack.close",
    h(
      "p.quiet",
      "These are stored. Until a planner confirms or voids them, they can bring a date forward or raise an alarm, and can ease neither.",
      total > queries.length && ` These are the newest ${queries.length} of ${total}.`,
    ),
    table(
      ["Asset", "Record", "Why", ""],
      queries.map((query) => queryRow(query, queries, refresh)),
    ),
  );
}

function Queries() {
  const [loaded, refresh] = usePoll(() => Promise.all([get("/queries"), get("/unreached")]), 5000);
  const [queries, { unreached = [] } = {}] = loaded ?? [];
  return [
    card("Queried records", queries && queried(queries, refresh)),
    unreached.length > 0 &&
      card(
        "History that the plant file does not reach",
        h(
          "ul.notes",
          unreached.map(({ name, text }) =>
            h("li", flag("warning", name), h("span", withKeys(text))),
          ),
        ),
      ),
  ];
}

mount(page, Queries);
