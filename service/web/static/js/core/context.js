// What the server put into the page: the plant, the reader's roles, and the asset shown.

import { inBrowser } from "./stored.js";

const context = JSON.parse(document.querySelector("meta[name=context]").content);
const NAME_KEY = "wearwatch.name";

export const plant = context.plant;
export const assetId = context.asset;
export const page = document.getElementById("page");
export const can = (role) => context.roles.includes(role);
export const assetPath = (id = assetId) => `/assets/${encodeURIComponent(id)}`;

// A tablet's clock may be wrong, so ages are reckoned by the service's.
const clockOffsetMs = Date.parse(plant.now) - Date.now();
export const nowMs = () => Date.now() + clockOffsetMs;

/** Without sign-in, records are signed with the name last typed in this browser. */
export const asksName = document.getElementById("name") !== null;
export const author = () => (asksName && inBrowser.get(NAME_KEY)) || "";
export const rememberAuthor = (name) => inBrowser.set(NAME_KEY, name.trim());
