// The fields of a what-if, from what the API says can be changed, and the request they make.

import { Problem } from "../core/api.js";
import { nowMs } from "../core/context.js";
import { h } from "../core/view.js";
import { field, input, select, tick } from "../core/forms.js";
import { DAY_MS, iso, isoDate, msOf } from "../core/time.js";
import { unitOf } from "../core/units.js";

const RISKS = [
  ["0.01", "1 %"],
  ["0.05", "5 %"],
  ["0.1", "10 %"],
  ["0.25", "25 %"],
  ["0.5", "50 %"],
];
const WEIGHTS = { life: "Life", dewatering: "Dewatering", crack_risk: "Crack risk", cost: "Cost" };
const OTHER_LABELS = {
  reach_date: "Until",
  "drum_options.wall_mm": "Walls",
  "drum_options.ligament_efficiency": "Ligament efficiencies",
  "drum_options.material": "Steels",
};
const FLAGS = { yes: true, no: false };

const amount = (name, attributes) =>
  input(name, { type: "number", min: 0, step: "any", ...attributes });
const folded = (title, ...fields) => h("details", h("summary", title), h("div.fields", fields));
const choice = (name, choices, today) =>
  select(name, [["", `${today ?? "none"} (today)`], ...choices.filter((other) => other !== today)]);
const withUnit = (label, unit) => (unit ? `${label}, ${unit}` : label);
const todayAndHint = ({ today_text: today, hint }) => `Today: ${today ?? "not given"}. ${hint}`;

function dutyField(entry) {
  const { key, label, today, choices, hint } = entry;
  if (choices) return field(label, choice(key, choices, today), hint);
  return field(withUnit(label, unitOf(key).name), amount(key), todayAndHint(entry));
}

function designField(entry) {
  const { key, label, today, choices, hint } = entry;
  const name = `changes.${key}`;
  if (typeof today === "boolean")
    return field(label, choice(name, Object.keys(FLAGS), today ? "yes" : "no"), hint);
  if (choices) return field(label, choice(name, choices, today), hint);
  const control = input(name, { maxlength: 80 });
  return field(withUnit(label, entry.plant_unit), control, todayAndHint(entry));
}

function drumFields(materials) {
  return folded(
    "Drum options to rank",
    field(`Walls, ${unitOf("mm").name}`, input("walls"), "Up to six, with spaces between."),
    field(
      "Ligament efficiencies",
      input("ligaments"),
      "Metal between two holes over their pitch, such as 0.3 0.34 0.4.",
    ),
    h(
      "fieldset.wide",
      h("legend", "Steels"),
      h(
        "div.ticks",
        materials.map((name) => tick(name, "steel", { value: name })),
      ),
    ),
    h("p.quiet.wide", "A weight of 0 leaves that aim out of the score, and 2 counts it twice."),
    Object.entries(WEIGHTS).map(([key, label]) =>
      field(
        `Weight of ${label.toLowerCase()}`,
        amount(`weight.${key}`, { defaultValue: 1, max: 10, required: true }),
      ),
    ),
  );
}

export function whatIfFields({ inputs, changes, ranks_drum_options: ranksDrums }) {
  const tomorrow = isoDate(nowMs() + DAY_MS);
  return [
    h("p.quiet", "Fill in only what changes. Nothing is stored."),
    h("div.fields", inputs.map(dutyField)),
    inputs.some(({ key }) => key === "speed_rpm") &&
      h(
        "fieldset",
        h("legend", "Or find the highest speed that lasts"),
        h(
          "div.fields",
          field("Until", input("reach_date", { type: "date", min: tomorrow })),
          field("With a risk of at most", select("risk", RISKS, "0.05")),
        ),
      ),
    folded(
      "Change the design",
      h("p.quiet.wide", "A number is in its field's unit, unless you write another after it."),
      changes.map(designField),
    ),
    ranksDrums && drumFields(inputs.find(({ key }) => key === "material")?.choices ?? []),
    tick("Start with every part new", "new_parts"),
  ];
}

function numbers(text, label, convert = (value) => value) {
  const values = text
    .replaceAll(/,\s/g, " ")
    .replaceAll(",", ".")
    .split(/[\s;]+/)
    .filter(Boolean)
    .map(Number);
  if (values.some(Number.isNaN)) throw new Problem(`${label}: write numbers with spaces between.`);
  return values.length ? values.map(convert) : undefined;
}

function drumChoices(values, element) {
  const steels = new FormData(element).getAll("steel");
  return {
    wall_mm: numbers(values.walls, "Walls", unitOf("mm").sent),
    ligament_efficiency: numbers(values.ligaments, "Ligament efficiencies"),
    material: steels.length ? steels : undefined,
    weights: Object.fromEntries(
      Object.keys(WEIGHTS).map((key) => [key, Number(values[`weight.${key}`])]),
    ),
  };
}

function changedValue({ today, plant_unit: unit }, text) {
  if (typeof today === "boolean") return FLAGS[text];
  // Today's value is shown with commas between its thousands. Any other comma is a decimal one.
  const grouped = /^[1-9]\d{0,2}(,\d{3})+(?![\d,])/.test(text);
  const written = text.replaceAll(",", grouped ? "" : ".");
  if (unit) return /^[\d./ ]+$/.test(written) ? `${written} ${unit}` : written;
  return Number.isFinite(Number(written)) ? Number(written) : text;
}

/** A refusal names each field by its key. This names it as the form does. */
export function inFormsWords({ inputs, changes }, problem) {
  if (!problem.faults?.length) return problem;
  const labels = new Map([
    ...[...inputs, ...changes].map(({ key, label }) => [key, label]),
    ...Object.entries(OTHER_LABELS),
  ]);
  const said = ({ field: key, reason }) => {
    const label = labels.get(key.replace(/^changes\./, "").replace(/\[\d+\]$/, ""));
    return `${label ?? key}: ${reason}`;
  };
  return new Problem(problem.faults.map(said).join("\n"), problem.status, problem.faults);
}

export function whatIfRequest(
  { inputs, changes, ranks_drum_options: ranksDrums },
  values,
  element,
) {
  const request = { changes: {}, new_parts: "new_parts" in values };
  if (values.risk) request.risk = Number(values.risk);
  for (const { key, choices } of inputs.filter((entry) => values[entry.key])) {
    request[key] = choices ? values[key] : unitOf(key).sent(Number(values[key]));
  }
  for (const entry of changes) {
    const text = values[`changes.${entry.key}`].trim();
    if (text) request.changes[entry.key] = changedValue(entry, text);
  }
  if (values.reach_date && values.speed_rpm)
    throw new Problem("Give a speed, or a date to have the speed found, but not both.");
  if (values.reach_date) request.reach_date = iso(msOf(values.reach_date));
  if (ranksDrums) request.drum_options = drumChoices(values, element);
  return request;
}
