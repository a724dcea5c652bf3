// The pieces that every page is made of.

import { goTo } from "./address.js";
import { assetPath } from "./context.js";
import { withKeys } from "./keys.js";
import { inTab } from "./stored.js";
import { h, mount } from "./view.js";

export { row, table } from "./table.js";

const TOAST_MS = 8000;
const TOAST_KEY = "wearwatch.toast";
let toastTimer;

export function card(title, ...content) {
  const [heading, ...tools] = [title].flat();
  return h(
    "section.card",
    { "aria-label": heading },
    h("header", h("h2", heading), tools),
    content,
  );
}

export const small = (...text) => h("small", text);
export const whole = (...text) => h("span.whole", text);
export const empty = (...text) => h("p.empty", text);
export const loading = () => empty("Loading…");
export const button = (text, onclick, attributes) =>
  h("button", { type: "button", onclick, ...attributes }, text);
export const assetLink = (id, text = id) => h("a", { href: assetPath(id) }, text);
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Colour never stands alone: the style sheet gives "warning" and "critical" each a symbol. */
export const flag = (level, ...text) => h("span", { class: level && `flag ${level}` }, text);

export function stat(label, value, note) {
  return h("div.stat", h("span.quiet", label), h("strong", [value]), note && small(note));
}

/** A bar for a share of a limit, which stands at the bar's end. */
export function meter(share, level) {
  const width = `width: ${Math.round(100 * Math.min(Math.max(share, 0), 1))}%`;
  return h("span.meter", { class: level, "aria-hidden": "true" }, h("span", { style: width }));
}

export function notes(caveats) {
  const item = ({ kind, text, words }) =>
    h(
      "li",
      kind === "out-of-range" ? flag("warning", "out of range") : h("span.tag", kind),
      h("span", withKeys(words ?? text)),
    );
  return caveats.length > 0 && h("ul.notes", caveats.map(item));
}

/** Opens a dialog with what `contentOf(element)` gives. Resolves to the value it was closed with. */
export function openDialog(title, contentOf, className = "") {
  const element = document.body.appendChild(document.createElement("dialog"));
  element.setAttribute("aria-label", title);
  element.className = className;
  // The alarm bar stays in sight, and is lower while the header above it has not scrolled away.
  const barBottomPx = document.getElementById("alarm-bar")?.getBoundingClientRect().bottom ?? 0;
  element.style.setProperty("--bar-bottom", `${barBottomPx}px`);
  mount(element, contentOf(element));
  element.showModal();
  return new Promise((resolve) => {
    element.onclose = () => {
      mount(element, null);
      element.remove();
      resolve(element.returnValue);
    };
  });
}

export function toast(text, level) {
  const place = document.getElementById("toast");
  mount(place, h("p", flag(level, text)));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => mount(place, null), TOAST_MS);
}

/** Go to another page, and say there what was done here. */
export function leave(href, text) {
  inTab.set(TOAST_KEY, text);
  goTo(href);
}

export function showLeftToast() {
  const text = inTab.get(TOAST_KEY);
  inTab.set(TOAST_KEY, null);
  if (text) toast(text);
}
