// The form for an inspection round. A position left empty was not measured.
// All that is typed goes straight into the draft, and the form shows the draft (round/drafts.js).

import { Problem } from "../core/api.js";
import { assetId, author, formerAssetIds, page, plant, rememberAuthor } from "../core/context.js";
import { field, input, nameField, tick } from "../core/forms.js";
import { whenLoaded } from "../core/poll.js";
import { date, dateTime } from "../core/time.js";
import { unitOf } from "../core/units.js";
import { h, mount, useLayoutEffect, useRef, useState } from "../core/view.js";
import { button, card, empty, flag, sentence, small } from "../core/widgets.js";
import { readingText } from "../parts/condition.js";
import { saveDespite } from "../parts/doubts.js";
import { mechanismOf } from "../parts/parts-table.js";
import { knownAt, leaveWithNewDate, loadKnown, showSaved } from "../parts/recording.js";
import { TOTALS, totalLabel } from "../parts/totals.js";
import {
  discardDraft,
  hasContent,
  isBlank,
  readDraft,
  takeOverDraft,
  useDraftChanges,
  whenFinishedElsewhere,
  whenTakenOver,
} from "../round/drafts.js";
import {
  BLANK_ENTRY,
  bodyOf,
  changeDraft,
  currentDraft,
  filledIn,
  measureOf,
  setField,
  today,
  tsOfDraft,
} from "../round/editing.js";
import { LONGEST_NOTE, MOST_PHOTOS, Position, photosUnderWay } from "../round/position.js";
import { SaveBar } from "../round/save-bar.js";
import {
  byPosition,
  checkRound,
  isRefusal,
  positionOf,
  sendRound,
  whenStored,
} from "../round/sending.js";

const loading = whenLoaded(loadKnown);
let isStored = false;

async function finish(news) {
  if (isStored) return;
  isStored = true;
  showSaved(news);
  leaveWithNewDate(news, (await loading).forecast);
}

// A round that waited may be sent while this page is still loading.
whenStored.set(assetId, finish);
whenFinishedElsewhere(assetId, () => finish("The round is saved. It was sent from another tab."));
takeOverDraft(assetId, formerAssetIds);
// The service leads the old address to the new one, where the draft now is.
whenTakenOver(assetId, () => location.reload());

const known = await loading;
const { inspected, totals } = known.asset;
if (readDraft(assetId) && !hasContent(readDraft(assetId))) discardDraft(assetId);
const restored = readDraft(assetId);
const restoredUnits = restored?.units;
const listed = Object.entries(inspected).flatMap(([measure, positions]) =>
  positions.map((position) => `${measure}/${position}`),
);
// What was typed for a position that has since left the plant file stays in sight.
const drafted = Object.entries(restored?.entries ?? {}).filter(([, entry]) => !isBlank(entry));
const names = [...new Set([...listed, ...drafted.map(([name]) => name)])];
const places = names.map((name) => {
  const [measure, position] = [measureOf(name), positionOf(name)];
  const { part, last } = knownAt(known, position, measure);
  const isTwice = names.some((other) => other !== name && positionOf(other) === position);
  const label = isTwice ? `${position} (${measure})` : position;
  const kind = part && known.asset.type === "machine" && mechanismOf(part);
  return { name, measure, position, label, kind, part, last, isGone: !listed.includes(name) };
});

/** The whole round is asked about, because one reading can explain another, as a swap does. */
async function doubtsByName(draft, entries) {
  const readings = entries.filter(({ reading }) => reading && !reading.error);
  // Whatever goes wrong here is said when the round is saved.
  const doubts = readings.length
    ? await checkRound(assetId, bodyOf(draft, readings)).catch(() => [])
    : [];
  return Object.fromEntries(doubts.map(({ index, text }) => [readings[index].name, text]));
}

/** For each entry, what was `typed` when it was last looked at and any `doubt`; and a way to look. */
function useChecks() {
  const [checks, setChecks] = useState({});
  const latest = useRef();

  async function check() {
    const draft = currentDraft();
    const entries = filledIn(draft, names);
    const asked = JSON.stringify([draft.fields, entries.map(({ name, typed }) => [name, typed])]);
    if (asked === latest.current || draft.sending) return;
    latest.current = asked;
    const each = (doubtOf) =>
      Object.fromEntries(entries.map((e) => [e.name, { typed: e.typed, doubt: doubtOf(e) }]));
    // A mistyped value is marked at once, with or without a connection.
    setChecks((old) => each(({ name, typed }) => old[name]?.typed === typed && old[name].doubt));
    const doubts = await doubtsByName(draft, entries);
    if (asked === latest.current) setChecks(each(({ name }) => doubts[name]));
  }

  useLayoutEffect(() => void check(), []);
  return [checks, check];
}

async function save(form) {
  await Promise.all(photosUnderWay);
  const draft = currentDraft();
  const entries = filledIn(draft, names);
  const wrong = entries.find(({ reading }) => reading?.error);
  if (wrong) {
    form.elements[wrong.name].focus();
    throw new Problem(`Nothing was saved. At ${positionOf(wrong.name)}: ${wrong.reading.error}`);
  }
  if (!entries.length) throw new Problem("Enter at least one reading, remark or photo.");
  if (!entries[0].reading && TOTALS.some((key) => draft.fields[key]))
    throw new Problem("A running total is stored with a reading. Enter one, or clear the total.");
  const sending = {
    body: bodyOf(draft, entries, author()),
    names: entries.map(({ name }) => name),
    author: author(),
  };
  // Without a connection nobody can be asked. The service still queries what it doubts.
  const doubts = await checkRound(assetId, sending.body).catch((problem) => {
    if (isRefusal(problem))
      throw new Problem(`Nothing was saved. ${byPosition(problem.message, sending.names)}`);
    sending.hindrance = { status: problem.status, message: problem.message };
    return [];
  });
  const named = (index) => [positionOf(entries[index].name), readingText(entries[index].reading)];
  if (!(await saveDespite(doubts, named))) return;
  await Promise.all(photosUnderWay);
  const content = ({ fields, entries }) => JSON.stringify([fields, entries]);
  // On a slow connection, more may have been typed while the service was asked.
  if (content(currentDraft()) !== content(draft)) return save(form);
  changeDraft((now) => (now.sending = sending));
  if (!sending.hindrance) await sendRound(assetId);
}

function draftNotice(draft) {
  const isRestored = draft.startedMs === restored?.startedMs;
  const isOld = date(draft.startedMs) !== date(today());
  if (draft.sending || !hasContent(draft) || !(isRestored || isOld)) return null;
  const ts = draft.fields.day && tsOfDraft(draft);
  const isPast = ts && draft.fields.day !== today();
  return h(
    "p.draft-notice",
    `This is the draft begun ${dateTime(draft.startedMs)}. `,
    ts && flag(isPast && "warning", `It will be saved as of ${dateTime(ts)}.`),
    isPast && [" ", button("Make it today's", () => setField("day", today()), { class: "link" })],
    isRestored &&
      restoredUnits !== plant.units &&
      " The plant's units have changed since. What you typed keeps its size.",
  );
}

function boundInput({ fields }, name, attributes) {
  const oninput = ({ target }) => setField(name, target.value);
  return input(name, { value: fields[name] ?? "", oninput, ...attributes });
}

const amountInput = (draft, name) =>
  boundInput(draft, name, { type: "number", inputmode: "decimal", min: 0, step: "any" });

function detectionField(draft, check) {
  const [label, hint] = [
    `Detection limit, ${unitOf("mm").name}`,
    "For “none found”. Left empty, one is assumed.",
  ];
  return h("div.fields", { onchange: check }, field(label, amountInput(draft, "detection"), hint));
}

function noteField({ fields }) {
  const box = h("textarea", {
    name: "note",
    value: fields.note ?? "",
    maxlength: LONGEST_NOTE,
    oninput: ({ target }) => setField("note", target.value),
  });
  return field("Note on the whole round", box);
}

function roundFields(draft, check) {
  return h(
    "div.fields",
    {
      onchange: check,
      oninput: ({ target }) => target.name === "author" && rememberAuthor(target.value),
    },
    field("Date", boundInput(draft, "day", { type: "date", min: "1971-01-02", required: true })),
    field(
      `Time, ${plant.timezone}`,
      boundInput(draft, "time", { type: "time" }),
      "Left empty: now, or noon of a past day.",
    ),
    totals.map((key) =>
      field(totalLabel(key), amountInput(draft, key), "Optional: the meter's running total."),
    ),
    nameField(),
  );
}

function Round() {
  useDraftChanges();
  const [checks, check] = useChecks();
  const [fullKeyboard, setFullKeyboard] = useState(false);
  const [busy, setBusy] = useState(false);
  const saving = useRef(false);
  const draft = currentDraft();

  async function onsubmit(event) {
    event.preventDefault();
    if (saving.current) return;
    setBusy((saving.current = true));
    try {
      await (draft.sending ? sendRound(assetId) : save(event.currentTarget));
    } catch (problem) {
      if (!(problem instanceof Problem)) throw problem;
      changeDraft((now) => (now.refusal = problem.message));
    } finally {
      setBusy((saving.current = false));
    }
  }

  function position(place) {
    const entry = draft.entries[place.name] ?? BLANK_ENTRY;
    const checked = checks[place.name]?.typed === entry.typed ? checks[place.name] : null;
    return h(Position, { key: place.name, place, entry, checked, fullKeyboard, onLeft: check });
  }

  const measures = [...new Set(places.map(({ measure }) => measure))];
  return h(
    "form.round-form",
    { onsubmit, "aria-busy": busy || null },
    draftNotice(draft),
    h(
      "fieldset",
      { disabled: Boolean(draft.sending) },
      roundFields(draft, check),
      h(
        "details",
        h("summary", "Fractions, ranges and other units"),
        h(
          "p.quiet",
          "Write 21.4, a fraction such as 3/16, or a range such as 9 - 12. For the other unit, add mm or in. Leave empty what was not measured.",
        ),
        h(
          "div.on-touch",
          tick("Keyboard with letters", "letters", {
            onchange: ({ target }) => setFullKeyboard(target.checked),
          }),
        ),
      ),
      measures.map((measure) => [
        h("h3", `${sentence(measure)}, ${unitOf("mm").name}`),
        h("ol.positions", places.filter((place) => place.measure === measure).map(position)),
        measure === "crack" && detectionField(draft, check),
      ]),
      noteField(draft),
      small(
        `All that you enter stays in this browser until it is saved or discarded, even without a connection. A position takes ${MOST_PHOTOS} photos, which are made smaller.`,
      ),
    ),
    h(SaveBar, { draft, names, busy }),
  );
}

const form = names.length ? h(Round) : empty("This machine has nothing to measure.");
if (!isStored) mount(page, h("div.form-page", card("Enter an inspection", form)));
