// What a forecast rests on: its law, the duty ahead, caveats and assumed inputs.

import { h } from "../core/view.js";
import { date, dateTime } from "../core/time.js";
import { counted, hoursADay, number, quantity } from "../core/units.js";
import { notes, sentence, small } from "../core/widgets.js";
import { explanation } from "./explanation.js";
import { formula } from "./formula.js";

const DUTY_SOURCES = {
  design: "assumed, from the plant file",
  planned: "as planned in the plant file",
};

function dutyText(duty) {
  const speed = duty.speed_rpm ? ` at ${quantity(duty.speed_rpm, "rpm")}` : "";
  const throughput = duty.throughput_m3_per_day
    ? `, ${quantity(duty.throughput_m3_per_day, "m3")} a day`
    : "";
  const source = DUTY_SOURCES[duty.basis] ?? "as in the latest weeks at work";
  return `it is taken to run ${hoursADay(duty.hours_per_day)}${speed}${throughput} (${source})`;
}

export function basis(forecast, part, asset) {
  const excess = forecast.power_residual_pct;
  // Such a part's basis gives its usage ahead, which noted totals may set apart from the duty.
  const ownUsage =
    asset.type === "machine" && part.mechanism === "wear" && forecast.duty.basis === "design";
  const facts = [
    `the part at ${part.position} has been in service since ${date(part.life_start)}`,
    ...part.basis_in_words,
    ...(ownUsage ? [] : [dutyText(forecast.duty)]),
    ...(excess == null
      ? []
      : [
          `power is ${number(Math.abs(excess), 2)} % ${excess < 0 ? "below" : "above"} what is expected`,
        ]),
  ];
  const { assumptions } = forecast;
  const why = explanation(part);
  return [
    why !== "" && h("p", why),
    h(
      "ul.facts",
      facts.map((fact) => h("li", `${sentence(fact)}.`)),
    ),
    notes(part.caveats),
    part.basis.length > 0 && formula("The formula and its inputs", part.basis, part.symbols),
    assumptions.length > 0 &&
      h(
        "details",
        h("summary", `${counted(assumptions.length, "assumption")} in the plant file`),
        notes(assumptions),
      ),
    small(`Forecast made ${dateTime(forecast.made)}.`),
  ];
}
