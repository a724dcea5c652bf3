// What the server put into the page: the plant, the reader's roles, and the asset shown.

import { get } from "./api.js";
import { inBrowser } from "./stored.js";

const context = JSON.parse(document.querySelector("meta[name=context]").content);
const NAME_KEY = "wearwatch.name";
const CLOCK_KEY = "wearwatch.clock-offset-ms";

export const plant = context.plant;
export const assetId = context.asset;
export const formerAssetIds = context.was;
export const page = document.getElementById("page");
export const can = (role) => context.roles.includes(role);
export const assetPath = (id = assetId) => `/assets/${encodeURIComponent(id)}`;

// A tablet's clock may be wrong, so ages and the times of records follow the service's.
let clockOffsetMs = Number(inBrowser.get(CLOCK_KEY));

async function setClock() {
  const [visit] = performance.getEntriesByType("navigation");
  // After Back, and in a restored tab, the page is the browser's copy. Its time may be days old.
  const isCopy =
    visit?.type === "back_forward" || visit?.deliveryType === "cache" || document.wasDiscarded;
  const fresh = isCopy ? await get("/plant").catch(() => null) : plant;
  if (!fresh) return;
  clockOffsetMs = Date.parse(fresh.now) - Date.now();
  inBrowser.set(CLOCK_KEY, String(clockOffsetMs));
}

/** Until this resolves, a copy of a page goes by the offset that the last page found. */
export const clockIsSet = setClock();
export const nowMs = () => Date.now() + clockOffsetMs;

/** Without sign-in, records are signed with the name last typed in this browser. */
export const asksName = document.getElementById("name") !== null;
export const author = () => (asksName && inBrowser.get(NAME_KEY)) || "";
export const rememberAuthor = (name) => inBrowser.set(NAME_KEY, name.trim());
