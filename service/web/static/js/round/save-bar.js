// The foot of the round's form, always in sight: how far the round is, and what becomes of it.

import { assetId, assetPath } from "../core/context.js";
import { date } from "../core/time.js";
import { counted } from "../core/units.js";
import { h } from "../core/view.js";
import { button, flag, small } from "../core/widgets.js";
import { showPhoto } from "../parts/photos.js";
import { hasContent, isKept, photosOf, readDraft, writeDraft } from "./drafts.js";
import { filledIn, today } from "./editing.js";
import { fileAddress } from "./photo-files.js";
import { positionOf, sendingText } from "./sending.js";
import { askToDiscard } from "./unsent.js";

function takeBack() {
  const draft = readDraft(assetId);
  if (draft && !draft.triedMs) writeDraft(assetId, { ...draft, sending: null });
}

/** Pressed on the way to sending again. */
function forgetRefusals() {
  const draft = readDraft(assetId);
  for (const photo of photosOf(draft)) delete photo.refusal;
  writeDraft(assetId, draft);
}

function refusedPhotos({ entries }) {
  const refused = Object.entries(entries).flatMap(([name, { photos }]) =>
    photos.filter(({ refusal }) => refusal).map((photo) => [positionOf(name), photo]),
  );
  return refused.map(([position, { key, thumbnail, refusal }]) => {
    const open = async () =>
      showPhoto(`Photo of ${position}`, (await fileAddress(key)) ?? thumbnail);
    return small(`${position}: ${refusal} `, button("Open the photo", open, { class: "link" }));
  });
}

function sendingState(draft) {
  const { hindrance, saved } = draft.sending;
  const refused = refusedPhotos(draft);
  const signIn = h("a", { href: "/sign-in", target: "_blank" }, "Sign in");
  return [
    flag((hindrance || refused.length > 0) && "warning", sendingText(draft)),
    [401, 403].includes(hindrance?.status) && [" ", signIn],
    hindrance && draft.triedMs && !saved && small("It may have arrived, and is stored only once."),
    refused,
  ];
}

function progress(draft, names) {
  const done = filledIn(draft, names).filter(({ reading }) => reading && !reading.error).length;
  const [photos, { day }] = [photosOf(draft).length, draft.fields];
  const facts = [
    `${done} of ${names.length} measured`,
    photos > 0 && counted(photos, "photo"),
    day && day !== today() && `for ${date(day)}`,
    hasContent(draft) && isKept(assetId) && "draft kept",
  ];
  return h(
    "div.round-progress",
    small(
      h("span.round-offline", flag("warning", "Not connected"), " · "),
      facts.filter(Boolean).join(" · "),
    ),
    h("progress", { value: done, max: names.length, "aria-label": "Positions measured" }),
  );
}

export function SaveBar({ draft, names, busy }) {
  const { sending } = draft;
  return h(
    "div.save-bar",
    h("p.error", { role: "alert" }, draft.refusal),
    h(
      "div.round-state",
      { "aria-live": "polite" },
      sending ? sendingState(draft) : busy && "Checking the round…",
      !isKept(assetId) &&
        small(flag("critical", "This browser has no room for the draft: leave this page open.")),
    ),
    !sending && progress(draft, names),
    h(
      "div.actions",
      h(
        "button.primary",
        { onclick: sending ? forgetRefusals : null },
        sending ? "Send now" : "Save the round",
      ),
      sending && !draft.triedMs && button("Change it", takeBack),
      hasContent(draft)
        ? button("Discard", () => askToDiscard(assetId))
        : h("a.button", { href: assetPath() }, "Cancel"),
    ),
  );
}
