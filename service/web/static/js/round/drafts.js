// A round that is not saved yet, kept in this browser: one for each asset.
//
// A draft is { startedMs, readMs, units, formerId, fields, entries, triedMs, sending, refusal }.
// `fields` has the date, the totals and the note by their inputs' names, and `entries` has { typed,
// remark, photos } by "measure/position". sending.js tells of the last three. It lies in
// localStorage, which is written at once and so survives a tab that is killed; the photos' files are
// in photo-files.js.

import { basePath } from "../core/address.js";
import { inBrowser } from "../core/stored.js";
import { useLayoutEffect, useState } from "../core/view.js";
import { forgetFile } from "./photo-files.js";

// Two services at different paths of one host share the browser's storage.
const PREFIX = `wearwatch.round ${basePath}/ `;
const followers = new Set();
// By asset, the drafts that the browser refused to store. They last as long as the page.
const unkept = new Map();

const tellFollowers = () => followers.forEach((follower) => follower());
addEventListener("storage", tellFollowers);
addEventListener("beforeunload", (event) => unkept.size && event.preventDefault());

export const isKept = (assetId) => !unkept.has(assetId);
export const photosOf = (draft) => Object.values(draft.entries).flatMap(({ photos }) => photos);
export const isBlank = ({ typed, remark, photos }) => !(typed + remark).trim() && !photos.length;

/** A date or a time alone is nothing worth keeping. */
export const hasContent = ({ entries, fields }) =>
  !Object.values(entries).every(isBlank) ||
  Object.entries(fields).some(([name, value]) => value && name !== "day" && name !== "time");

export function readDraft(assetId) {
  if (unkept.has(assetId)) return unkept.get(assetId);
  try {
    return JSON.parse(localStorage.getItem(PREFIX + assetId));
  } catch {
    return null;
  }
}

export function writeDraft(assetId, draft) {
  try {
    localStorage.setItem(PREFIX + assetId, JSON.stringify(draft));
    unkept.delete(assetId);
  } catch {
    unkept.set(assetId, draft);
  }
  tellFollowers();
}

export function discardDraft(assetId) {
  const draft = readDraft(assetId);
  unkept.delete(assetId);
  inBrowser.set(PREFIX + assetId, null);
  for (const { key } of draft ? photosOf(draft) : []) forgetFile(key);
  tellFollowers();
}

/** Each as [the asset's id, its draft]. */
export function allDrafts() {
  const stored = inBrowser.keys().filter((key) => key.startsWith(PREFIX));
  const ids = new Set([...stored.map((key) => key.slice(PREFIX.length)), ...unkept.keys()]);
  return [...ids].map((id) => [id, readDraft(id)]).filter(([, draft]) => draft);
}

/** Give an asset that has no draft the one that was begun under a former id. */
export function takeOverDraft(assetId, formerIds) {
  const ownIds = formerIds.map((id) => id.toLowerCase());
  const [formerId, draft] = allDrafts().find(([id]) => ownIds.includes(id.toLowerCase())) ?? [];
  if (!draft || readDraft(assetId)) return;
  // The old one goes first, to make room.
  inBrowser.set(PREFIX + formerId, null);
  writeDraft(assetId, { ...draft, formerId });
}

/** Call `tell` when another tab has taken this asset's draft over under the asset's new id. */
export function whenTakenOver(assetId, tell) {
  addEventListener("storage", ({ key, oldValue, newValue }) => {
    const isNewDraft = key?.startsWith(PREFIX) && newValue && !oldValue;
    if (isNewDraft && JSON.parse(newValue).formerId === assetId) tell();
  });
}

/** Call `tell` when another tab is done with a round of this asset that the service has stored. */
export function whenFinishedElsewhere(assetId, tell) {
  addEventListener("storage", ({ key, oldValue, newValue }) => {
    if (key === PREFIX + assetId && !newValue && JSON.parse(oldValue)?.sending?.saved) tell();
  });
}

/** Show a component anew whenever a draft changes, in this tab or in another. */
export function useDraftChanges() {
  const [, setCount] = useState(0);
  useLayoutEffect(() => {
    const follower = () => setCount((count) => count + 1);
    followers.add(follower);
    return () => followers.delete(follower);
  }, []);
}
