// A formula, one click away from the words that say the same.

import { h } from "../core/view.js";

/** `lines` are the formula and its working, and `inputs` the plant file's values in it. */
export function formula(summary, lines, symbols, inputs = []) {
  return h(
    "details.formula",
    h("summary", summary),
    lines.map((line) => h("p.equation", line)),
    symbols && h("p", symbols.replace(/\.?$/, ".")),
    inputs.length > 0 &&
      h(
        "ul.facts",
        inputs.map((input) => h("li", input)),
      ),
  );
}
