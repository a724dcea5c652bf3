// The sheet that a fitter takes to the machine.

import { nowMs, page, plant } from "../core/context.js";
import { h, mount } from "../core/view.js";
import { whenLoaded } from "../core/poll.js";
import { date } from "../core/time.js";
import { NONE, measuredSize, unitOf } from "../core/units.js";
import { button, card, empty, row, sentence, table, whole } from "../core/widgets.js";
import { readingText } from "../parts/condition.js";
import { mechanismOf } from "../parts/parts-table.js";
import { knownAt, loadKnown } from "../parts/recording.js";
import { totalLabel } from "../parts/totals.js";

const known = await whenLoaded(loadKnown);
const { asset } = known;

// As exact as a reading: 31.75 mm is at a limit that would otherwise be printed as 31.8.
const levelText = (sizeMm) =>
  sizeMm == null ? NONE : `${measuredSize(sizeMm)} ${unitOf("mm").name}`;

// The forecast is left off, so that it cannot lead the reading.
function measureTable([measure, positions]) {
  const rule = asset.rules.find(({ signal }) => signal === `${measure}_mm`);
  const rows = positions.map((position) => {
    const { part, last } = knownAt(known, position, measure);
    return row(
      {},
      [whole(position), " ", part && asset.type === "machine" && mechanismOf(part)],
      last ? [whole(readingText(last)), " ", h("span.quiet.whole", date(last.ts))] : NONE,
      levelText(part?.warn_mm ?? rule?.warning),
      levelText(part?.limit_mm ?? rule?.critical),
      measure === "crack" ? h("span.quiet", "☐ none found") : "",
      "",
    );
  });
  const reading = `${sentence(measure)}, ${unitOf("mm").name}`;
  return h(
    "div.sheet",
    table(["Position", "Last reading", ">Warning", ">Limit", reading, "Remarks"], rows),
  );
}

const blanks = [
  "Date and time",
  "Inspected by",
  ...asset.totals.map(totalLabel),
  asset.inspected.crack && "Method and detection limit",
].filter(Boolean);
const tables = Object.entries(asset.inspected).map(measureTable);

mount(
  page,
  card(
    ["Inspection sheet", button("Print", () => print(), { class: "primary" })],
    h(
      "p.quiet",
      `${plant.name} · printed ${date(nowMs())}. Where a reading varies, write its range.`,
    ),
    h(
      "div.blanks",
      blanks.map((label) => h("span", label)),
    ),
    tables.length ? tables : empty("This machine has nothing to measure."),
  ),
);
