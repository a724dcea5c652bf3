// The fields of a what-if, from what the API says can be changed, and the request they make.

import { Problem } from "../core/api.js";
import { nowMs } from "../core/context.js";
import { h } from "../core/view.js";
import { field, input, select, tick } from "../core/forms.js";
import { DAY_MS, iso, isoDate, msOf } from "../core/time.js";
import { plain, restated, unitOf } from "../core/units.js";

const RISKS = [
  ["0.01", "1 %"],
  ["0.05", "5 %"],
  ["0.1", "10 %"],
  ["0.25", "25 %"],
  ["0.5", "50 %"],
];
const WEIGHTS = { life: "Life", dewatering: "Dewatering", crack_risk: "Crack risk", cost: "Cost" };
const FLAGS = { yes: true, no: false };

const amount = (name, attributes) =>
  input(name, { type: "number", min: 0, step: "any", ...attributes });
const folded = (title, ...fields) => h("details", h("summary", title), h("div.fields", fields));
const choice = (name, choices, today) =>
  select(name, [["", `${today ?? "none"} (today)`], ...choices.filter((other) => other !== today)]);

function dutyField({ key, label, today, choices }) {
  if (choices) return field(label, choice(key, choices, today));
  const unit = unitOf(key);
  const placeholder = today == null ? "" : `today ${plain(unit.shown(today))}`;
  return field(unit.name ? `${label}, ${unit.name}` : label, amount(key, { placeholder }));
}

function designField({ key, label, today, choices }) {
  const name = `changes.${key}`;
  if (typeof today === "boolean")
    return field(label, choice(name, Object.keys(FLAGS), today ? "yes" : "no"));
  if (choices) return field(label, choice(name, choices, today));
  return field(
    label,
    input(name, { placeholder: today == null ? "" : restated(String(today)), maxlength: 80 }),
  );
}

function drumFields(materials) {
  return folded(
    "Drum options to rank",
    field(`Walls, ${unitOf("mm").name}`, input("walls"), "Up to six, with spaces between."),
    field("Ligament efficiencies", input("ligaments"), "Such as 0.3 0.34 0.4."),
    h(
      "fieldset.wide",
      h("legend", "Steels"),
      h(
        "div.ticks",
        materials.map((name) => tick(name, "steel", { value: name })),
      ),
    ),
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
      h("p.quiet.wide", "Write each quantity with its unit."),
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
  for (const { key, today } of changes) {
    const text = values[`changes.${key}`].trim();
    if (!text) continue;
    request.changes[key] =
      typeof today === "boolean"
        ? FLAGS[text]
        : Number.isFinite(Number(text))
          ? Number(text)
          : text;
  }
  if (values.reach_date && values.speed_rpm)
    throw new Problem("Give a speed, or a date to have the speed found, but not both.");
  if (values.reach_date) request.reach_date = iso(msOf(values.reach_date));
  if (ranksDrums) request.drum_options = drumChoices(values, element);
  return request;
}
