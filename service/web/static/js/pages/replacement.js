// The form for a replacement. Each part named starts a new life.

import { Problem, post } from "../core/api.js";
import { assetPath, page } from "../core/context.js";
import { h, mount } from "../core/view.js";
import { Form, field, input } from "../core/forms.js";
import { whenLoaded } from "../core/poll.js";
import { counted } from "../core/units.js";
import { button, card, sentence } from "../core/widgets.js";
import { doubtsAbout, queriedText, saveDespite } from "../parts/doubts.js";
import {
  guardUnsent,
  leaveWithNewDate,
  liftGuard,
  loadKnown,
  positionTicks,
  recordFields,
  tickedPositions,
  tsOf,
} from "../parts/recording.js";

const REASONS = ["worn", "cracked", "failed", "as planned", "with other work", "design change"];

const { asset, forecast } = await whenLoaded(loadKnown);

function tickOnly(positions) {
  for (const box of page.querySelectorAll("[name=positions]"))
    box.checked = positions.includes(box.value);
}

async function save(values, element) {
  const positions = tickedPositions(element);
  if (!positions.length) throw new Problem("Tick the parts that were replaced.");
  const path = `${assetPath()}/replacements`;
  const { author, note, reason, material } = values;
  const body = { ts: tsOf(values), positions, author, note, reason, material };
  if (!(await saveDespite(await doubtsAbout(path, body), () => ["Replacement", "It"]))) return;
  const saved = await post(path, body);
  liftGuard();
  const done = `Recorded ${counted(positions.length, "new part")}.${queriedText(saved)}`;
  await leaveWithNewDate(done, forecast);
}

const form = h(
  Form,
  {
    submitText: "Save the replacement",
    send: save,
    buttons: h("a.button", { href: assetPath() }, "Cancel"),
    oninput: guardUnsent,
  },
  h(
    "p.quiet",
    "Each part that you tick starts a new life, its job in the plan is closed, and its spare is taken from stock.",
  ),
  positionTicks(asset.positions, new URLSearchParams(location.search).getAll("position")),
  h(
    "div.actions",
    Object.entries(asset.position_groups).map(([name, positions]) =>
      button(sentence(name), () => tickOnly(positions)),
    ),
    button("Everything", () => tickOnly(asset.positions)),
    button("Nothing", () => tickOnly([])),
  ),
  recordFields(
    field("Reason", input("reason", { list: "reasons", maxlength: 200 })),
    field("Material of the new parts", input("material", { maxlength: 200 })),
  ),
  h(
    "datalist",
    { id: "reasons" },
    REASONS.map((value) => h("option", { value })),
  ),
);
mount(page, h("div.form-page", card("Record a replacement", form)));
