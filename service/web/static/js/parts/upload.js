// Uploading a file: always a dry run first, then the import of exactly what was checked.

import { Problem, apiUrl, call } from "../core/api.js";
import { assetPath, plant } from "../core/context.js";
import { h, useRef, useState } from "../core/view.js";
import { Form, field, input, nameField, select, tick } from "../core/forms.js";
import { card, empty } from "../core/widgets.js";
import { CHOICES, CONTROLS, inControls } from "./import-advice.js";
import { importSummary } from "./import-summary.js";

const AUTOMATIC = ["", "From the file"];
const MEASURES = ["Thickness", "Gap", "Crack", "Biofilm"].flatMap((measure) =>
  ["mm", "in"].map((unit) => [`${measure.toLowerCase()}_${unit}`, `${measure} (${unit})`]),
);

function options(ref) {
  const lines = (name, placeholder) =>
    field(CONTROLS[name], h("textarea", { name, placeholder, rows: 3 }), "One to a line");
  const text = (name, placeholder, attributes) =>
    field(CONTROLS[name], input(name, { placeholder, ...attributes }));
  const choice = (name, choices) => field(CONTROLS[name], select(name, [AUTOMATIC, ...choices]));
  return h(
    "details",
    { ref },
    h("summary", "If the file is not read as you expect"),
    h(
      "div.fields",
      lines("map", "Motor kW=power_kw\nShaft=speed_rpm"),
      lines("where", "Line=North"),
      lines("combine", "power_kw=sum"),
    ),
    h(
      "div.fields",
      choice("measure", MEASURES),
      choice("date_order", Object.entries(CHOICES.date_order)),
      text("time_format", "%d.%m.%Y %H:%M"),
      text("date", "", { type: "date" }),
      text("timezone", plant.timezone),
      text("good_quality", "0,3"),
      choice("energy", Object.entries(CHOICES.energy)),
      text("interval", "15min"),
      text("rollover", "", { type: "number", min: 0, step: "any" }),
      choice("decimal", Object.entries(CHOICES.decimal)),
      text("separator", "; or tab"),
      text("encoding", "cp1252"),
      text("header_line", "", { type: "number", min: 1 }),
      text("sheet"),
    ),
    tick(CONTROLS.keep_first, "keep_first"),
  );
}

function send({ file, asset, map, where, combine, ...rest }, dryRun) {
  const lines = (text) => text.split("\n").map((line) => line.trim());
  const parameters = {
    ...rest,
    name: file.name.slice(0, 200),
    map: lines(map),
    where: lines(where),
    combine: lines(combine),
    dry_run: dryRun,
  };
  const headers = { "Content-Type": "application/octet-stream" };
  return call(apiUrl(`${asset ? assetPath(asset) : ""}/imports`, parameters), {
    method: "POST",
    headers,
    body: file,
  });
}

function whose({ asset, assets }) {
  if (!assets) return asset;
  return assets.length === 1 ? assets[0].asset : `${assets.length} assets`;
}

export function Upload({ assets, onImported }) {
  const [result, setResult] = useState(null);
  const [reading, setReading] = useState(false);
  const [edits, optionsElement] = [useRef(0), useRef()];

  async function report(values, dryRun) {
    setReading(true);
    try {
      return await send(values, dryRun);
    } catch (problem) {
      const advice = inControls(problem.message);
      if (advice !== problem.message) optionsElement.current.open = true;
      problem.message = advice;
      if (problem.status) throw problem;
      throw new Problem("The upload failed. If the file has changed, choose it again.");
    } finally {
      setReading(false);
    }
  }

  async function store(values) {
    setResult({ done: await report(values, false) });
    onImported();
  }

  async function check(values) {
    const editsBefore = edits.current;
    setResult(null);
    const trial = await report(values, true);
    if (edits.current === editsBefore) setResult({ trial, values });
  }

  function forgetResult() {
    edits.current += 1;
    setResult(null);
  }

  function resultCard({ done, trial, values }) {
    if (done) return card(`Imported ${done.name} into ${whose(done)}`, importSummary(done));
    const next = trial.summary.new
      ? h(Form, { submitText: `Import into ${whose(trial)}`, send: () => store(values) })
      : empty("There is nothing new to import.");
    return card(`Dry run of ${trial.name}: nothing is stored yet`, importSummary(trial), next);
  }

  const choices = assets.map(({ id, name }) => [id, `${id} · ${name}`]).sort();
  const form = h(
    Form,
    {
      submitText: "Check the file",
      send: check,
      buttons: reading && h("progress", { "aria-label": "Reading the file" }),
      oninput: forgetResult,
    },
    h(
      "p.quiet",
      "Telemetry, inspections or replacements, in CSV, TSV or xlsx, as they were saved. Importing twice changes nothing.",
    ),
    h(
      "div.fields",
      field("Asset", select("asset", [["", "All that the file names"], ...choices])),
      field("File", input("file", { type: "file", required: true })),
      nameField(),
    ),
    options(optionsElement),
  );
  return [card("Upload a file", form), result && resultCard(result)];
}
