// Spans in which a signal was wrong: voiding one, and what was voided before.

import { apiUrl, get, post } from "../core/api.js";
import { assetPath, can, plant } from "../core/context.js";
import { nameOf, withKeys } from "../core/keys.js";
import { h } from "../core/view.js";
import { usePollWithForecast } from "../core/feeds.js";
import { dialog, field, input, nameField, reasonField, select } from "../core/forms.js";
import { dateTime, iso, msOf } from "../core/time.js";
import { counted } from "../core/units.js";
import { button, card, empty, row, small, table, toast, whole } from "../core/widgets.js";

export function VoidedSignals() {
  const path = `${assetPath()}/voided-signals`;
  const [known, refresh] = usePollWithForecast(() => get(path));

  async function send(values) {
    const [from, to] = [values.from, values.to].map((local) => iso(msOf(`${local}:00`)));
    const body = { ...values, from, to };
    const { readings } = await post(path, { ...body, dry_run: true });
    const question = h(
      "p",
      `${counted(readings, "value")} of “${nameOf(body.signal)}”, from ${dateTime(from)} to ${dateTime(to)}, will leave the charts and the forecast. They are kept, and can be restored.`,
    );
    return dialog("Void these values?", question, "Void them", () => post(path, body));
  }

  async function voidSignal() {
    const when = (label, name) =>
      field(`${label}, ${plant.timezone}`, input(name, { type: "datetime-local", required: true }));
    const content = [
      field(
        "Signal",
        select(
          "signal",
          known.signals.map((key) => [key, nameOf(key)]),
        ),
      ),
      h("div.fields", when("From", "from"), when("Up to", "to")),
      reasonField(),
      nameField(),
    ];
    if (!(await dialog("Void a signal", content, "Count the values", send))) return;
    toast("Voided. The right values can be uploaded under Imports.");
    refresh();
  }

  const restore = (span) => async () => {
    const content = [h("p", `${counted(span.readings, "value")} will count again.`), nameField()];
    const sendRestore = (values) => post(`${path}/${span.id}/restore`, values);
    if (await dialog("Restore these values", content, "Restore", sendRestore)) refresh();
  };

  function spanRow(span) {
    return row(
      { key: span.id, class: span.restored && "void" },
      [withKeys(nameOf(span.signal)), small(counted(span.readings, "value"))],
      [whole(dateTime(span.from)), small(whole(`to ${dateTime(span.to)}`))],
      [span.reason, small(`${span.author}, ${dateTime(span.ts)}`)],
      span.restored
        ? small(`Restored by ${span.restored_by}, ${dateTime(span.restored)}`)
        : h(
            "div.actions",
            h("a.button", { href: apiUrl(`${path}/${span.id}/values.csv`) }, "CSV"),
            can("planner") && button("Restore", restore(span)),
          ),
    );
  }

  return card(
    ["Voided signals", known && can("planner") && button("Void a signal", voidSignal)],
    known?.voided.length
      ? table(["Signal", "Span", "Why", ""], known.voided.map(spanRow))
      : known && empty("None. Where a signal was wrong for a time, void it and import it anew."),
  );
}
