// The form for an inspection round. A position left empty was not measured.

import { Problem, post } from "../core/api.js";
import { assetPath, page } from "../core/context.js";
import { h, mount, useRef, useState } from "../core/view.js";
import { Form, field, input, tick } from "../core/forms.js";
import { whenLoaded } from "../core/poll.js";
import { date } from "../core/time.js";
import { NONE, counted, unitOf } from "../core/units.js";
import { card, flag, row, sentence, small, table, whole } from "../core/widgets.js";
import { conditionOf, readingText } from "../parts/condition.js";
import { doubtsAbout, queriedText, saveDespite } from "../parts/doubts.js";
import { parseReading, readingKeys } from "../parts/measurement.js";
import { mechanismOf } from "../parts/parts-table.js";
import {
  guardUnsent,
  liftGuard,
  knownAt,
  leaveWithNewDate,
  loadKnown,
  recordFields,
  tsOf,
} from "../parts/recording.js";
import { totalLabel } from "../parts/totals.js";

const known = await whenLoaded(loadKnown);
const path = `${assetPath()}/inspections`;
const { inspected, totals } = known.asset;
const entries = Object.entries(inspected).flatMap(([measure, positions]) =>
  positions.map((position) => ({ measure, position, name: `${measure}/${position}` })),
);

/** What was typed at each position that is not empty; a reading may be an { error }. */
const readingsIn = (values) =>
  entries.flatMap((entry) => {
    const reading = parseReading(values[entry.name], entry.measure);
    return reading ? [{ ...reading, ...entry }] : [];
  });

function entryRow({ measure, position, name }, reading) {
  const box = input(name, {
    "aria-label": `${sentence(measure)} at ${position}`,
    "aria-invalid": Boolean(reading?.error),
    maxlength: 40,
    enterkeyhint: "next",
    onkeydown: enterMovesOn,
    onchange({ target }) {
      const noneFound = target.form.elements[`none/${position}`];
      if (noneFound && measure === "crack")
        noneFound.checked = Boolean(parseReading(target.value, measure)?.below_detection);
    },
  });
  function markNoneFound({ target }) {
    target.form.elements[name].value = target.checked ? "none found" : "";
  }
  const noneFound =
    measure === "crack" && tick("None found", `none/${position}`, { onchange: markNoneFound });
  const remark = reading?.error
    ? flag("critical", reading.error)
    : reading && [
        flag(reading.doubt && "warning", readingText(reading)),
        reading.doubt && ` ${reading.doubt}`,
      ];
  const { part, last } = knownAt(known, position, measure);
  return row(
    { key: name },
    [whole(position), " ", part && known.asset.type === "machine" && mechanismOf(part)],
    last ? [whole(readingText(last)), small(date(last.ts))] : NONE,
    part ? whole(conditionOf(part).range) : NONE,
    h("div.actions.entry", box, noneFound, h("small.remark", { "aria-live": "polite" }, remark)),
  );
}

// Enter goes to the next position, as in a spreadsheet, and does not send half a round.
function enterMovesOn(event) {
  if (event.key !== "Enter") return;
  event.preventDefault();
  const { form, name } = event.target;
  const next = entries[entries.findIndex((entry) => entry.name === name) + 1];
  (next ? form.elements[next.name] : form.querySelector(".primary")).focus();
}

function optionalFields() {
  const amount = (name) => input(name, { type: "number", min: 0, step: "any" });
  return [
    totals.map((key) =>
      field(totalLabel(key), amount(key), "Optional: the meter's running total."),
    ),
    inspected.crack &&
      field(
        `Detection limit, ${unitOf("mm").name}`,
        amount("detection"),
        "For “none found”. Left empty, one is assumed.",
      ),
  ];
}

function bodyOf(readings, values) {
  const optional = (name, key) =>
    values[name] ? unitOf(key).sent(Number(values[name])) : undefined;
  return readings.map((reading) => ({
    ts: tsOf(values),
    author: values.author,
    note: values.note,
    ...Object.fromEntries(totals.map((key) => [key, optional(key, key)])),
    position: reading.position,
    ...readingKeys(reading.measure, reading, optional("detection", "mm")),
  }));
}

/** The whole round is asked about, because one reading can explain another, as a swap does. */
async function withDoubts(values) {
  const typed = readingsIn(values);
  const readings = typed.filter(({ error }) => !error);
  const body = bodyOf(readings, values);
  // Whatever goes wrong here is said when the round is saved.
  const doubts = body.length ? await doubtsAbout(path, body).catch(() => []) : [];
  for (const { index, text } of doubts) readings[index].doubt ??= text;
  return typed;
}

async function save(values, element) {
  const readings = readingsIn(values);
  const wrong = readings.find(({ error }) => error);
  if (wrong) element.elements[wrong.name].focus();
  if (wrong) throw new Problem(`Nothing was saved. At ${wrong.position}: ${wrong.error}`);
  if (!readings.length) throw new Problem("Enter at least one reading.");
  const body = bodyOf(readings, values);
  // The API counts the readings sent; the fitter knows them by position.
  const byPosition = (problem) => {
    problem.message = problem.message.replace(
      /\[(\d+)\]\.\w+/g,
      (_, index) => readings[index].position,
    );
    throw problem;
  };
  const named = (index) => [readings[index].position, readingText(readings[index])];
  if (!(await saveDespite(await doubtsAbout(path, body).catch(byPosition), named))) return;
  const saved = await post(path, body).catch(byPosition);
  liftGuard();
  await leaveWithNewDate(
    saved.ids.length
      ? `Saved ${counted(saved.ids.length, "reading")}.${queriedText(saved)}`
      : "These readings were already on record.",
    known.forecast,
  );
}

function Round() {
  const [checked, setChecked] = useState([]);
  const latestCheck = useRef(0);

  async function checkRound({ currentTarget }) {
    const turn = ++latestCheck.current;
    const readings = await withDoubts(Object.fromEntries(new FormData(currentTarget)));
    if (turn === latestCheck.current) setChecked(readings);
  }

  const tables = Object.keys(inspected).map((measure) =>
    table(
      ["Position", "Last reading", "Expected now", `${sentence(measure)}, ${unitOf("mm").name}`],
      entries
        .filter((entry) => entry.measure === measure)
        .map((entry) =>
          entryRow(
            entry,
            checked.find(({ name }) => name === entry.name),
          ),
        ),
    ),
  );
  return h(
    Form,
    {
      submitText: "Save the round",
      send: save,
      buttons: h("a.button", { href: assetPath() }, "Cancel"),
      oninput: guardUnsent,
      onchange: checkRound,
    },
    recordFields(optionalFields()),
    h(
      "p.quiet",
      "Write 21.4, a fraction such as 3/16, or a range such as 9 - 12; add mm or in for the other unit. Leave empty what was not measured.",
    ),
    h("div.round.stack", tables),
  );
}

mount(page, h("div.form-page", card("Enter an inspection", h(Round))));
