// An asset's inspections, remarks and replacements, the voided ones too, newest first.

import { get } from "../core/api.js";
import { assetPath, can, page } from "../core/context.js";
import { h, mount, useState } from "../core/view.js";
import { assetFeed, usePollWithForecast } from "../core/feeds.js";
import { select } from "../core/forms.js";
import { date, dateTime, minute } from "../core/time.js";
import { button, card, empty, flag, row, small, table, toast, whole } from "../core/widgets.js";
import { ASSUMED_LIMIT } from "../parts/condition.js";
import {
  confirmRecords,
  correctRecord,
  isRemark,
  recordText,
  voidRecords,
} from "../parts/correction.js";
import { thumbnails } from "../parts/photos.js";
import { VoidedSignals } from "../parts/voided-signals.js";

const PAGE_ROWS = 50;

const asset = await assetFeed.first;
const positions = new Set([...asset.positions, ...Object.values(asset.inspected).flat()]);

async function load() {
  const [{ inspections, remarks }, { replacements }] = await Promise.all(
    ["inspections", "replacements"].map((kind) => get(`${assetPath()}/${kind}`, { voided: true })),
  );
  return [...inspections, ...remarks, ...replacements].sort(
    (a, b) => Date.parse(b.ts) - Date.parse(a.ts) || a.id - b.id,
  );
}

function controls(record, refresh) {
  const change = (open, done) => async () => {
    if (!(await open())) return;
    toast(done);
    refresh();
  };
  const confirm = () => confirmRecords(asset.id, record);
  if (record.void)
    return small(
      `Voided by ${record.void.author}, ${dateTime(record.void.ts)}: ${record.void.reason}`,
    );
  return (
    can("planner") &&
    h(
      "div.actions",
      record.query && button("Confirm", change(confirm, "Confirmed.")),
      !isRemark(record) &&
        button(
          "Correct",
          change(() => correctRecord(record, asset), "Corrected."),
        ),
      button(
        "Void",
        change(() => voidRecords(asset.id, record), "Voided."),
      ),
    )
  );
}

function standing({ query, confirmed }) {
  if (query) return small(flag("warning", "Queried"), ` It ${query.text}`);
  return (
    confirmed &&
    small(`Confirmed by ${confirmed.author}, ${dateTime(confirmed.ts)}. ${confirmed.note}`)
  );
}

function details({ reason, material }) {
  const given = [reason && `Reason: ${reason}`, material && `Material: ${material}`].filter(
    Boolean,
  );
  return given.length > 0 && small(given.join(" · "));
}

function recordRow(record, refresh) {
  return row(
    { key: `${isRemark(record) ? "remark" : "record"} ${record.id}`, class: record.void && "void" },
    [whole(date(record.ts)), small(minute(record.ts))],
    [
      flag(record.level, recordText(record)),
      details(record),
      record.note &&
        h("small.written", record.note.replace(ASSUMED_LIMIT, "(detection limit assumed)")),
      standing(record),
      thumbnails(record),
    ],
    [
      record.author,
      small(
        `entered ${date(record.entered)}${record.import_id ? `, import ${record.import_id}` : ""}`,
      ),
    ],
    controls(record, refresh),
  );
}

function Records() {
  const [records, refresh] = usePollWithForecast(load);
  const [position, setPosition] = useState("");
  const [shownRows, setShownRows] = useState(PAGE_ROWS);
  const filter = select("position", [["", "All positions"], ...positions], "", {
    "aria-label": "Position",
    onchange: ({ target }) => setPosition(target.value),
  });
  const found = (records ?? []).filter(
    (record) => !position || (record.positions ?? [record.position]).includes(position),
  );
  const rows = found.slice(0, shownRows).map((record) => recordRow(record, refresh));
  const none = empty(
    "Nothing is on record yet. Inspections make the forecast this machine's own; past ones can be uploaded under ",
    h("a", { href: "/imports" }, "Imports"),
    ".",
  );
  const more = button("Show more", () => setShownRows(shownRows + PAGE_ROWS));
  return card(
    ["Inspections and replacements", filter],
    rows.length ? table(["When", "!Record", "By", ""], rows) : records && none,
    found.length > shownRows && h("p.more", `${shownRows} of ${found.length} `, more),
  );
}

mount(page, [h(Records), h(VoidedSignals)]);
