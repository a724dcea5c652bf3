// Upload a file, and see or undo past imports.

import { get, post } from "../core/api.js";
import { can, page } from "../core/context.js";
import { h, mount } from "../core/view.js";
import { dialog } from "../core/forms.js";
import { usePoll, whenLoaded } from "../core/poll.js";
import { date, dateTime, minute } from "../core/time.js";
import { counted } from "../core/units.js";
import { assetLink, button, card, empty, row, small, table, whole } from "../core/widgets.js";
import { Upload } from "../parts/upload.js";

function undo({ id, name, shares }, refresh) {
  const asset = shares.length === 1 ? shares[0].asset : "all its assets";
  const effect = h(
    "p",
    `The readings that ${name} added to ${asset} are removed, and its records are voided.`,
  );
  dialog("Undo this import", effect, "Undo the import", async () => {
    await post(`/imports/${id}/undo`);
    await refresh();
  });
}

function taken({ kind, new: added, refused, first, last }) {
  const what = counted(added, kind === "readings" ? "value" : kind.slice(0, -1));
  return [
    what,
    refused > 0 && `, ${refused} refused`,
    first && small(`${date(first)} to ${date(last)}`),
  ];
}

/** The shares of a fleet's file as one import. */
function byFile(imports) {
  const files = new Map();
  for (const report of imports) {
    const id = report.part_of ?? report.id;
    files.set(id, [report, ...(files.get(id) ?? [])]);
  }
  return [...files].map(([id, shares]) => {
    const summaries = shares.map((share) => share.summary);
    const all = (key) => summaries.map((summary) => summary[key]);
    const sum = (key) => all(key).reduce((total, count) => total + count);
    const summary = summaries.every(Boolean) && {
      kind: summaries[0].kind,
      new: sum("new"),
      refused: sum("refused"),
      first: all("first").sort()[0],
      last: all("last").sort().at(-1),
    };
    const undone = shares.every((share) => share.undone) && shares[0].undone;
    return { ...shares[0], id, shares, summary, undone };
  });
}

function assetsOf({ shares, undone }) {
  return shares.map((share, index) => [
    index > 0 && ", ",
    assetLink(share.asset),
    share.undone && !undone && " (undone)",
  ]);
}

function importRow(report, refresh) {
  return row(
    { key: report.id, class: report.undone && "void" },
    [whole(date(report.ts)), small(minute(report.ts))],
    [report.name, small(`import ${report.id}, by ${report.author}`)],
    assetsOf(report),
    report.summary ? taken(report.summary) : "Not finished",
    report.undone
      ? small(`Undone ${dateTime(report.undone)}`)
      : can("planner") &&
          h(
            "div.actions",
            button("Undo", () => undo(report, refresh)),
          ),
  );
}

function Imports({ assets }) {
  const [imports, refresh] = usePoll(
    async () => (await get("/imports", { limit: 1000 })).imports,
    5000,
  );
  const none = `No file has been imported yet.${can("planner") ? "" : " A planner can upload one here."}`;
  const rows = byFile(imports ?? []).map((report) => importRow(report, refresh));
  return [
    can("planner") && h(Upload, { assets, onImported: refresh }),
    card(
      "Past imports",
      rows.length ? table(["When", "File", "Asset", "Taken", ""], rows) : imports && empty(none),
    ),
  ];
}

const { assets } = can("planner") ? await whenLoaded(() => get("/assets")) : {};
mount(page, h(Imports, { assets }));
