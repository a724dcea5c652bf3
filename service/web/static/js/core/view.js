// Preact, as the pages use it. Strings only ever become text, never markup.

import { address } from "./address.js";

// The frame loads Preact's browser builds as plain scripts. Its modules would need an import map,
// which is an inline script, and the content security policy allows none.
const { preact, preactHooks } = window;
const ADDRESSES = ["href", "src", "action", "formaction"];
const RETRY_MS = 5000;
const FAULT_TEXT = "This part of the page could not be shown. Reload the page if that lasts.";
const guards = new WeakMap();

export const { useEffect, useLayoutEffect, useMemo, useRef, useState } = preactHooks;

/**
 * A component that throws gives way to a notice, and is tried again. Left to itself, Preact would
 * keep its old values on show, and stop updating whatever else was waiting to be drawn.
 */
function guarded(Component) {
  function Guard(props) {
    const [error, retry] = preactHooks.useErrorBoundary((thrown) => reportError(thrown));
    useEffect(() => {
      const timer = error && setTimeout(retry, RETRY_MS);
      return () => clearTimeout(timer);
    }, [error]);
    return error ? h("span.flag.critical", FAULT_TEXT) : preact.h(Component, props);
  }
  // The same guard each time, or Preact would take it for another component and drop its state.
  if (!guards.has(Component)) guards.set(Component, Guard);
  return guards.get(Component);
}

/**
 * h("a.button", { href, onclick }, "text") or h(Component, props, …). The attributes may be left
 * out. Addresses are written from the service's root.
 */
export function h(type, ...children) {
  const props = children[0]?.constructor === Object ? { ...children.shift() } : {};
  if (typeof type !== "string") return preact.h(guarded(type), props, ...children);
  const [tag, ...classes] = type.split(".");
  props.class = [...classes, props.class].filter(Boolean).join(" ") || undefined;
  for (const name of ADDRESSES) if (props[name]) props[name] = address(`${props[name]}`);
  return preact.h(tag, props, ...children);
}

/** Show a component, or what `h` made, in an element of the template. Null takes it away. */
export const mount = (element, content) =>
  preact.render(content instanceof Function ? h(content) : content, element);

// A row that moves up a live list is taken out and put back, which would drop the focus in it.
preact.options.debounceRendering = (render) =>
  queueMicrotask(() => {
    const focused = document.activeElement;
    render();
    if (document.activeElement === document.body && focused?.isConnected)
      focused.focus({ preventScroll: true });
  });
