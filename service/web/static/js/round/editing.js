// The draft of the asset on show: changing it, and reading it as the API's entries.

import { assetId, nowMs, plant } from "../core/context.js";
import { iso, isoDate } from "../core/time.js";
import { unitOf } from "../core/units.js";
import { parseReading, readingKeys } from "../parts/measurement.js";
import { TOTALS } from "../parts/totals.js";
import { isBlank, readDraft, writeDraft } from "./drafts.js";
import { positionOf } from "./sending.js";

export const BLANK_ENTRY = { typed: "", remark: "", photos: [] };
export const measureOf = (name) => name.slice(0, name.indexOf("/"));
export const today = () => isoDate(nowMs());

export const currentDraft = () =>
  readDraft(assetId) ?? {
    startedMs: nowMs(),
    readMs: nowMs(),
    units: plant.units,
    fields: { day: today() },
    entries: {},
  };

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
  const amount = (name, key) => (fields[name] ? unitOf(key).sent(Number(fields[name])) : undefined);
  const totals = Object.fromEntries(TOTALS.map((key) => [key, amount(key, key)]));
  return entries.map(({ name, reading, remark }) => ({
    ts: tsOfDraft(draft),
    author,
    position: positionOf(name),
    // A record has one note: the position's remark, and on the next line the round's own.
    note: [remark.trim(), fields.note?.trim()].filter(Boolean).join("\n"),
    ...(reading
      ? { ...totals, ...readingKeys(measureOf(name), reading, amount("detection", "mm")) }
      : { measured: false }),
  }));
}
