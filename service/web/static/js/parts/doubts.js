// Asking the service about records before they are sent. A doubtful one is queried, never refused.

import { post } from "../core/api.js";
import { h } from "../core/view.js";
import { dialog } from "../core/forms.js";
import { flag } from "../core/widgets.js";

/** Each doubt has the `index` of its record in `body`. `without` is a record being corrected. */
export async function doubtsAbout(path, body, without) {
  const { queries } = await post(`${path}/check${without ? `?without=${without}` : ""}`, body);
  return queries;
}

/** Resolves to whether to save. `named(index)` gives a record's label and what was typed. */
export async function saveDespite(doubts, named) {
  if (!doubts.length) return true;
  const items = doubts.map(({ index, text }) => {
    const [label, typed] = named(index);
    return h("li", flag("warning", label), h("span", `${typed} ${text}`));
  });
  // Focus starts on the list, so that a second Enter does not wave the query through.
  const list = h("ul.notes", { tabindex: "-1", autofocus: true }, items);
  const effect = h(
    "p.quiet",
    "Saved as typed, it is listed under Queries, and eases no date or alarm until a planner confirms it.",
  );
  return dialog("Is this right?", [list, effect], "Save as typed", undefined, "Go back and check");
}

/** What to add to the news of a save. */
export const queriedText = ({ queried }) =>
  queried.length ? ` ${queried.length} ${queried.length > 1 ? "are" : "is"} queried.` : "";
