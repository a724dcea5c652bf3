// How well past forecasts would have done. It refits for each past day, so it runs when asked.

import { get } from "../core/api.js";
import { assetPath } from "../core/context.js";
import { h, useState } from "../core/view.js";
import { Form } from "../core/forms.js";
import { date } from "../core/time.js";
import { bare, counted, quantity } from "../core/units.js";
import { card, empty, flag, row, sentence, table } from "../core/widgets.js";

const MOST_TRIALS = 500;
const HEADINGS = [
  "Position",
  "Forecast on",
  "Measured on",
  ">Forecast",
  ">90 % range",
  ">Measured",
  "In the range",
];

const ERRORS = [
  ["The forecast was off, on average, by", "error_mm"],
  ["A straight line through the readings, by", "straight_line_error_mm"],
  ["Taking the last reading to hold, by", "last_reading_error_mm"],
  ["Typical width of its 90 % range", "width_mm"],
];

function score(result) {
  const both = [result.given_usage, result];
  const tried = `${counted(result.trials, "reading")}, from ${counted(result.forecasts, "past day")}`;
  return h(
    "div.stack",
    table(
      [`${sentence(result.mechanism)}: ${tried}`, ">Given the usage", ">By date"],
      [
        ...ERRORS.map(([label, key]) =>
          row({}, label, ...both.map((each) => quantity(each[key], "mm", 2))),
        ),
        row(
          {},
          "Readings inside that range",
          ...both.map((each) => `${Math.round(each.coverage_pct)} %`),
        ),
      ],
    ),
    h(
      "p.quiet",
      "“Given the usage” tells the forecast how much the machine then ran. “By date” does not, as in a real plan.",
    ),
    h("p", h("strong", "Verdict: "), result.verdict),
  );
}

function trialRow({ position, made, ts, forecast_mm: forecast, measured_mm: measured, covered }) {
  const band = `${bare(forecast.p05, "mm")} to ${quantity(forecast.p95, "mm")}`;
  return row(
    {},
    position,
    date(made),
    date(ts),
    quantity(forecast.p50, "mm"),
    band,
    quantity(measured, "mm"),
    covered ? "Yes" : flag("warning", "No"),
  );
}

function outcome({ scores, trials, note }) {
  const latest = trials.slice(-MOST_TRIALS);
  return h(
    "div.stack",
    note && empty(`${sentence(note)}.`),
    scores.map(score),
    trials.length > 0 &&
      h(
        "details",
        h("summary", `The last ${counted(latest.length, "comparison")}`),
        table(HEADINGS, latest.map(trialRow)),
      ),
  );
}

export function Backtest() {
  const [result, setResult] = useState();
  const about = h(
    "p.quiet",
    "Forecast again from each past inspection, knowing only what was known then, and compare with the later readings.",
  );
  const send = async () => setResult(await get(`${assetPath()}/backtest`));
  const run = h(Form, { submitText: "Run the backtest", send }, about);
  return card("Backtest", run, result && outcome(result));
}
