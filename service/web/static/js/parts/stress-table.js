// Each live stress and load beside its allowable, in words, with its formula a click away.

import { h } from "../core/view.js";
import { NONE, quantity } from "../core/units.js";
import { flag, meter, notes, row, small, table } from "../core/widgets.js";
import { formula } from "./formula.js";
import { notGiven } from "./parts-table.js";

const HEADINGS = ["Figure", "What it is", ">Now", ">Allowable", ">Used"];

/** `level` is the service's, so that a figure has one colour on every page. */
export function used(value, allowable, level) {
  if (value == null || !allowable) return NONE;
  const share = value / allowable;
  return [meter(share, level), flag(level, `${Math.round(100 * share)} %`)];
}

export function stressTable({ figures, live, levels }) {
  const reading = (...content) => h("span", { class: live?.stale && "stale" }, content);
  const rows = figures.map(({ key, label, allowable, alarm, needs, ...words }) =>
    row(
      { key: key },
      [
        label,
        !alarm && allowable && small("not in the stress alarm"),
        needs?.length > 0 && notGiven(needs),
      ],
      [
        h("span.quiet", words.meaning),
        formula("Formula", [words.formula], words.symbols, words.inputs),
      ],
      reading(flag(levels[key], quantity(live?.[key], key))),
      quantity(allowable, key),
      reading(used(live?.[key], allowable, levels[key])),
    ),
  );
  return [table(HEADINGS, rows), notes(live?.caveats ?? [])];
}
