// What an import took from a file, and what it did not.

import { plant } from "../core/context.js";
import { nameOf, withKeys } from "../core/keys.js";
import { h } from "../core/view.js";
import { date, dateTime, second } from "../core/time.js";
import { counted, plain, unitNamed } from "../core/units.js";
import { flag, row, sentence, stat, table } from "../core/widgets.js";
import { inControls } from "./import-advice.js";

const count = (value) => value.toLocaleString("en-US");

function amount(low, high, unit) {
  const ends = high === null || high === low ? [low] : [low, high];
  const { name, shown } = unitNamed(unit);
  return `${ends.map((end) => plain(shown(end), 5)).join(" to ")} ${name}`;
}

function preview({ preview: first, ranges }, dryRun) {
  const valueRow = ({ ts, key, value, high, unit, position, asset }) =>
    row(
      {},
      `${date(ts)}, ${second(ts)}`,
      withKeys([asset, nameOf(key), position].filter(Boolean).join(", ")),
      value !== null && amount(value, high, unit),
    );
  const rangeRow = ({ key, unit, count: values, low, high }) =>
    row({}, withKeys(nameOf(key)), count(values), amount(low, high, unit));
  return [
    h("h3", `The first values, as they ${dryRun ? "would be" : "are"} stored`),
    table([`Time in ${plant.timezone}`, "What", ">Value"], first.map(valueRow)),
    ranges.length > 0 && table(["In the whole file", ">Values", ">Range"], ranges.map(rangeRow)),
  ];
}

function otherRows({ rows_refused_by_cause: causes, rows_not_selected: others }) {
  return [
    ...Object.entries(causes).map(([cause, rows]) => `Not taken: ${counted(rows, "row")} ${cause}`),
    ...(others ? [`Not selected: ${counted(others, "row")}, which the counts leave out`] : []),
  ];
}

function shares(assets) {
  const shareRow = ({ asset, summary: { rows, rows_taken: taken, new: added, refused } }) =>
    row(
      {},
      asset,
      `${count(taken)} of ${count(rows)}`,
      count(added),
      flag(refused > 0 && "warning", count(refused)),
    );
  return table(["Asset", ">Rows", ">New", ">Refused"], assets.map(shareRow));
}

export function importSummary({ summary, dry_run: dryRun, assets = [] }) {
  const { taken, not_taken: left, refusals, refused, differing } = summary;
  const columns = [
    ...taken.map(({ source, key, unit }) =>
      row({}, source, withKeys(unit ? `${key}, from ${unit}` : key)),
    ),
    ...left.map(({ source, reason }) =>
      row({}, source, h("span.quiet", withKeys(`not read: ${inControls(reason)}`))),
    ),
  ];
  const notes = [...otherRows(summary), ...summary.notes.map(inControls)];
  return [
    h(
      "div.stats",
      stat(
        `Rows of ${summary.kind}`,
        `${count(summary.rows_taken)} of ${count(summary.rows)}`,
        summary.first && `${dateTime(summary.first)} to ${dateTime(summary.last)}`,
      ),
      stat(dryRun ? "Would be new" : "New", count(summary.new)),
      stat(
        "Already stored",
        count(summary.already_stored),
        differing > 0 && `${count(differing)} more differ; the stored ones are kept`,
      ),
      stat("Refused", flag(refused > 0 && "warning", count(refused))),
    ),
    notes.length > 0 &&
      h(
        "ul.facts",
        notes.map((note) => h("li", withKeys(sentence(note)))),
      ),
    assets.length > 1 && shares(assets),
    summary.preview.length > 0 && preview(summary, dryRun),
    columns.length > 0 && table(["In the file", "Read as"], columns),
    refusals.length > 0 && [
      h(
        "h3",
        refused > refusals.length ? `The first ${counted(refusals.length, "refusal")}` : "Refused",
      ),
      table(
        [">Line", "Column", "Why"],
        refusals.map(({ line, column, reason }) =>
          row({}, line, column, withKeys(inControls(reason))),
        ),
      ),
    ],
  ];
}
