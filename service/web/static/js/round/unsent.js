// On every page of one who may enter rounds: sends those that wait, and says which are unfinished.

import { isAt } from "../core/address.js";
import { assetPath } from "../core/context.js";
import { dialog } from "../core/forms.js";
import { dateTime } from "../core/time.js";
import { h, mount } from "../core/view.js";
import { button, flag } from "../core/widgets.js";
import { allDrafts, discardDraft, hasContent, readDraft, useDraftChanges } from "./drafts.js";
import { keepSending, sendingText } from "./sending.js";

export function askToDiscard(assetId) {
  const { sending, triedMs } = readDraft(assetId);
  const loss = sending?.saved
    ? "The readings and remarks are stored. The photos that have not been sent will be lost."
    : "Its readings, remarks and photos will be taken out of this browser.";
  const doubt = triedMs && !sending?.saved && " It may have arrived already: look under Rounds.";
  const discard = () => discardDraft(assetId);
  return dialog("Discard this round?", h("p", loss, doubt), "Discard", discard, "Keep it");
}

function Unsent() {
  useDraftChanges();
  return allDrafts().map(([assetId, draft]) => {
    const href = `${assetPath(assetId)}/inspection`;
    if (isAt(href) || !hasContent(draft)) return null;
    const state = draft.sending ? sendingText(draft) : (draft.refusal ?? "It is not saved yet.");
    return h(
      "p.notice",
      { key: assetId },
      flag("warning", `Round of ${assetId}, begun ${dateTime(draft.startedMs)}.`),
      ` ${state} `,
      h("a", { href }, "Open the round"),
      " · ",
      button("Discard", () => askToDiscard(assetId), { class: "link" }),
    );
  });
}

mount(document.getElementById("unsent-rounds"), Unsent);
keepSending();
