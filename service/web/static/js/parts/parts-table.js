// Every part with the work planned for it and the date of its limit, soonest first.

import { withKeys } from "../core/keys.js";
import { h } from "../core/view.js";
import { date } from "../core/time.js";
import { NONE, chance } from "../core/units.js";
import { button, flag, row, small, table, whole } from "../core/widgets.js";
import { conditionOf, isUndated, readingText, readingsOf } from "./condition.js";
import { limitCell, partWork } from "./next-action.js";

const HEADINGS = ["Part", "!Planned", "Reaches its limit", ">Now", ">Last reading"];
const days = (part, key) => part.remaining_days[key] ?? Number.MAX_SAFE_INTEGER;

/** A wearing part's id begins with its name, which says more than "left" or "p1" does. */
export function mechanismOf({ id, position, mechanism }) {
  const name =
    mechanism === "wear" && id !== position ? `${id.slice(0, -position.length - 1)} ` : "";
  return !position.includes(mechanism) && h("span.quiet", name + mechanism);
}

/** Why a part or a figure has no value. */
export const notGiven = (keys) =>
  small(withKeys(`needs \`${keys.join("`, `")}\` in the plant file`));

export const soonestFirst = (parts) =>
  [...parts].sort((a, b) => days(a, "p50") - days(b, "p50") || days(a, "p05") - days(b, "p05"));

export function partsTable(forecast, inspections, byDate, chosen, choose, planned) {
  const { components } = forecast;
  const rows = soonestFirst(components).map((part) => {
    if (part.needs.length) {
      const name = [part.position, " ", mechanismOf(part), notGiven(part.needs)];
      return row({ key: part.id }, name, ...Array(HEADINGS.length).fill(NONE));
    }
    const { level, text, range } = conditionOf(part);
    const last = readingsOf(part, inspections).at(-1);
    const undated = isUndated(part) && [
      h("span.quiet", "no date yet"),
      small(last ? "measure it again" : "measure it"),
    ];
    return row(
      { key: part.id, class: part === chosen && "chosen" },
      [button(part.position, () => choose(part), { class: "link" }), " ", mechanismOf(part)],
      partWork(planned.find(({ position }) => position === part.position)),
      undated || limitCell(part.due, part.assumes, part.life_level),
      [flag(level, text), part.band.length > 0 && small(part.measure ? range : "of its life")],
      last ? [whole(flag(last.level, readingText(last))), small(date(last.ts))] : NONE,
      undated ? NONE : chance(part.chance_by),
    );
  });
  return table([...HEADINGS, `>Chance by ${byDate ? date(byDate) : "a date"}`], rows);
}
