// Confirming, voiding and correcting a record. To correct it, the right one is entered and the
// wrong one voided. Nothing is erased.

import { Problem, post } from "../core/api.js";
import { assetPath } from "../core/context.js";
import { h } from "../core/view.js";
import { dialog, field, input, nameField, reasonField, select, tick } from "../core/forms.js";
import { dateTime, isoDate, minute } from "../core/time.js";
import { plain, unitOf } from "../core/units.js";
import { sentence } from "../core/widgets.js";
import { readingText } from "./condition.js";
import { doubtsAbout, saveDespite } from "./doubts.js";
import { parseReading, readingKeys } from "./measurement.js";
import { positionTicks, tickedPositions, tsOf, whenFields } from "./recording.js";
import { TOTALS } from "./totals.js";

export const isRemark = (record) => !record.positions && !record.measure;

export function recordText(record) {
  if (record.positions) return `Replaced ${record.positions.join(", ")}`;
  if (isRemark(record)) return `Remark on ${record.position}, without a reading`;
  return `${sentence(record.measure)} at ${record.position}: ${readingText(record)}`;
}

const about = (record) => h("p", `${recordText(record)}, ${dateTime(record.ts)}.`);
const recordPath = (assetId, record) =>
  `${assetPath(assetId)}/${isRemark(record) ? "remarks" : "records"}/${record.id}`;
const sendVoid = (assetId, record, { reason, author }, correctedBy) =>
  post(`${recordPath(assetId, record)}/void`, { reason, author, corrected_by: correctedBy });

/** One record, or at a tick its whole `round`: those of its date that are queried alike. */
function answer(title, verb, record, round, content, send) {
  const all = round.length > 1 && tick(`All ${round.length} of this round`, "round");
  return dialog(title, [about(record), content, all, nameField()], verb, async (values) => {
    for (const each of values.round ? round : [record]) await send(each, values);
  });
}

export function voidRecords(assetId, record, round = []) {
  const left = isRemark(record) ? "the table of rounds" : "the forecast";
  const effect = h("p.quiet", `It leaves ${left} and stays on record, with your reason.`);
  const send = (each, values) => sendVoid(assetId, each, values);
  return answer("Void this record", "Void", record, round, [effect, reasonField()], send);
}

export function confirmRecords(assetId, record, round = []) {
  const content = [
    h("p", `It ${record.query.text}`),
    h("p.quiet", "Once confirmed it counts in full, and may put dates off and clear alarms."),
    field("Note", input("note", { maxlength: 2000 })),
  ];
  const send = (each, { note, author }) =>
    post(`${recordPath(assetId, each)}/confirm`, { note, author, cause: each.query.cause });
  return answer("Confirm this record", "Confirm", record, round, content, send);
}

function typed(record) {
  if (record.below_detection) return "none found";
  const ends = new Set(
    [record.low_mm, record.high_mm].map((end) => plain(unitOf("mm").shown(end), 6)),
  );
  return [...ends].join(" - ");
}

function inspectionKeys(record, values) {
  const { measure } = record;
  const reading = values.reading === typed(record) ? record : parseReading(values.reading, measure);
  if (!reading || reading.error) throw new Problem(reading?.error ?? "Enter the reading.");
  const limitMm = record.below_detection ? record.high_mm : undefined;
  return {
    position: values.position,
    ...Object.fromEntries(TOTALS.map((key) => [key, record[key]])),
    ...readingKeys(measure, reading, limitMm),
  };
}

export function correctRecord(record, asset) {
  const [day, time] = [isoDate(record.ts), minute(record.ts)];
  const own = record.positions
    ? positionTicks(asset.positions, record.positions)
    : h(
        "div.fields",
        field(
          `${sentence(record.measure)}, ${unitOf("mm").name}`,
          input("reading", { defaultValue: typed(record), required: true }),
        ),
        field("Position", select("position", asset.inspected[record.measure], record.position)),
      );
  const content = [
    about(record),
    own,
    h("div.fields", whenFields(day, time)),
    reasonField(),
    nameField(),
  ];
  let enteredId;
  return dialog("Correct this record", content, "Save the correction", async (values, element) => {
    const ts = values.day === day && values.time === time ? record.ts : tsOf(values);
    const keys = record.positions
      ? { positions: tickedPositions(element), reason: record.reason, material: record.material }
      : inspectionKeys(record, values);
    const path = `${assetPath(asset.id)}/${record.positions ? "replacements" : "inspections"}`;
    const body = { ...keys, ts, author: values.author, note: record.note };
    const named = () => [keys.position ?? "Replacement", values.reading ?? "It"];
    if (!(await saveDespite(await doubtsAbout(path, body, record.id), named))) return false;
    // The new record goes first, so that a refusal leaves the old one standing.
    const { ids } = await post(path, body);
    enteredId = ids[0] ?? enteredId;
    if (!enteredId) throw new Problem("This is on record already. Change it, or void the record.");
    return sendVoid(asset.id, record, values, enteredId);
  });
}
