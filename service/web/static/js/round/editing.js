// The draft of the asset on show: changing it, and reading it as the API's entries.

import { assetId, nowMs, plant } from "../core/context.js";
import { iso, isoDate } from "../core/time.js";
import { plain, unitOf } from "../core/units.js";
import { parseReading, readingKeys, withUnit } from "../parts/measurement.js";
import { TOTALS } from "../parts/totals.js";
import { isBlank, readDraft, writeDraft } from "./drafts.js";
import { positionOf } from "./sending.js";

// The fields that hold a number, each with the key that gives its unit.
const AMOUNTS = { detection: "mm", ...Object.fromEntries(TOTALS.map((key) => [key, key])) };

export const BLANK_ENTRY = { typed: "", remark: "", photos: [] };
export const measureOf = (name) => name.slice(0, name.indexOf("/"));
export const today = () => isoDate(nowMs());

const newDraft = () => ({
  startedMs: nowMs(),
  readMs: nowMs(),
  units: plant.units,
  fields: { day: today() },
  entries: {},
});

/** What was typed keeps its size when the plant file's `units` change: 12 becomes "12 mm". */
function inPlantUnits(draft) {
  if (draft.units === plant.units) return draft;
  const typedUnit = (key) => unitOf(key, draft.units);
  for (const entry of Object.values(draft.entries))
    entry.typed = withUnit(entry.typed, typedUnit("mm").name);
  for (const [name, key] of Object.entries(AMOUNTS)) {
    if (!draft.fields[name]) continue;
    const metric = typedUnit(key).sent(Number(draft.fields[name]));
    draft.fields[name] = plain(unitOf(key).shown(metric), 9);
  }
  return Object.assign(draft, { units: plant.units });
}

export const currentDraft = () => inPlantUnits(readDraft(assetId) ?? newDraft());

export function changeDraft(change) {
  const draft = currentDraft();
  if (draft.sending) return;
  draft.refusal = null;
  change(draft);
  writeDraft(assetId, draft);
}

/** The round's time follows the typing on its own day, and stands still after that. */
function noteTheTime(draft) {
  if (draft.fields.day === today() && !draft.triedMs) draft.readMs = nowMs();
}

export const setField = (name, value) =>
  changeDraft((draft) => {
    draft.fields[name] = value;
    if (name === "day") noteTheTime(draft);
  });

/** `change` gives the keys that differ from those of the entry as it is now. */
export const changeEntry = (name, change) =>
  changeDraft((draft) => {
    const entry = draft.entries[name] ?? BLANK_ENTRY;
    draft.entries[name] = { ...entry, ...change(entry) };
    if (draft.entries[name].typed !== entry.typed) noteTheTime(draft);
  });

/** Never the time of sending, which may be days later. One without an offset is the plant's. */
export function tsOfDraft({ fields: { day, time }, readMs }) {
  if (time) return `${day}T${time}:00`;
  return day === isoDate(readMs) ? iso(readMs) : day;
}

/** Those of `names` that are not blank, readings first. A `reading` is null, or may be { error }. */
export function filledIn(draft, names) {
  return names
    .filter((name) => !isBlank(draft.entries[name] ?? BLANK_ENTRY))
    .map((name) => {
      const entry = draft.entries[name];
      return { ...entry, name, reading: parseReading(entry.typed, measureOf(name)) };
    })
    .sort((a, b) => !a.reading - !b.reading);
}

export function bodyOf(draft, entries, author) {
  const { fields } = draft;
  const amount = (name) =>
    fields[name] ? unitOf(AMOUNTS[name]).sent(Number(fields[name])) : undefined;
  const totals = Object.fromEntries(TOTALS.map((key) => [key, amount(key)]));
  return entries.map(({ name, reading, remark }) => ({
    ts: tsOfDraft(draft),
    author,
    position: positionOf(name),
    // A record has one note: the position's remark, and on the next line the round's own.
    note: [remark.trim(), fields.note?.trim()].filter(Boolean).join("\n"),
    ...(reading
      ? { ...totals, ...readingKeys(measureOf(name), reading, amount("detection")) }
      : { measured: false }),
  }));
}
