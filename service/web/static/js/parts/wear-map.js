// The parts as tiles that select one. A wearing part's positions lie in rows, filled by their wear.

import { h } from "../core/view.js";
import { bare, quantity, unitOf } from "../core/units.js";
import { button, flag, meter, sentence, small } from "../core/widgets.js";
import { conditionOf, dueText } from "./condition.js";
import { mechanismOf } from "./parts-table.js";

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups];
}

/** "east-4" is place 4 of the row "east"; a name of another shape joins a row without a name. */
function placeOf(part) {
  const [, row = "", place = part.position] = part.position.match(/^(.{2,}?)[-_ ]?(\d+)$/) ?? [];
  return { part, row, place };
}

/** An id is the name of the part in the plant file, and then the position. */
const nameOf = ({ id, position }) => id.slice(0, -position.length - 1);
// A tile that is made for a number holds about six letters.
const hasLongName = ({ place }) => place.length > 6;
const hasPlaces = (part) => part.mechanism === "wear" && part.id !== part.position;

/** With `everyPart`, those that have no row of places are shown beside the ones that do. */
export function wearMap(parts, chosen, choose, everyPart) {
  const attributes = (part) => ({ key: part.id, "aria-pressed": String(part === chosen) });

  function placeButton({ part, place }) {
    const { level, share, value } = conditionOf(part);
    // Its name holds the figure as it is shown, for those who speak to their browser.
    const digits = value < 10 && share < 0.3 ? 2 : 3;
    const text = quantity(value, "mm", digits);
    const label = `${part.position}: ${text}${level ? `, ${level}` : ""}, ${dueText(part)}`;
    return button([small(place), " ", flag(level, bare(value, "mm", digits))], () => choose(part), {
      ...attributes(part),
      class: `place ${level ?? ""}`,
      style: `--wear: ${Math.round(100 * Math.min(share, 1))}%`,
      title: label,
      "aria-label": label,
    });
  }

  function tile(part) {
    const { level, share, text, name } = conditionOf(part);
    const state = h("span.whole", meter(share, level), flag(level, text));
    const title = h(
      "span",
      part.position,
      " ",
      mechanismOf(part),
      small(`${name}; ${dueText(part)}`),
    );
    return button([title, state], () => choose(part), { ...attributes(part), class: "tile" });
  }

  function places([name, own]) {
    const { warn_mm: warn, limit_mm: limit, measure } = own[0];
    return h(
      "div.wear-map",
      { role: "group", "aria-label": `${sentence(name)} positions` },
      h("h3", `${sentence(measure)} now at each ${name} position, ${unitOf("mm").name}`),
      groupBy(own.map(placeOf), ({ row }) => row).map(([row, inRow]) =>
        h(
          "div.shaft",
          row && small(sentence(row)),
          h(
            "div.places",
            { class: inRow.some(hasLongName) ? "named" : null },
            inRow.map(placeButton),
          ),
        ),
      ),
      h(
        "div.key",
        h("span", h("i.ramp"), "new to worn"),
        warn && flag("warning", `from ${quantity(warn, "mm")}`),
        flag("critical", `limit ${quantity(limit, "mm")}`),
      ),
    );
  }

  const maps = groupBy(parts.filter(hasPlaces), nameOf).map(places);
  const others = everyPart || !maps.length ? parts.filter((part) => !hasPlaces(part)) : [];
  return [maps, others.length > 0 && h("div.tiles", others.map(tile))];
}
