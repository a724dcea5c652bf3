// Forms and dialogs. Controls are given a default and keep their own value, so that an update of
// the page cannot wipe what was typed.

import { Problem } from "./api.js";
import { asksName, author, rememberAuthor } from "./context.js";
import { h, useRef, useState } from "./view.js";
import { button, openDialog, small, toast } from "./widgets.js";

export const field = (label, control, hint) =>
  h("label.field", h("span", label), control, hint && small(hint));
export const input = (name, attributes) => h("input", { name, autocomplete: "off", ...attributes });
export const tick = (label, name, attributes) =>
  h("label.tick", input(name, { type: "checkbox", ...attributes }), label);
export const reasonField = (attributes) =>
  field("Reason", input("reason", { required: true, maxlength: 2000, ...attributes }));
export const nameField = () =>
  asksName && field("Your name", input("author", { defaultValue: author(), maxlength: 100 }));

export const searchBox = (placeholder, label, onText) =>
  input("search", {
    type: "search",
    placeholder,
    "aria-label": label,
    oninput: ({ target }) => onText(target.value),
  });

/** Each choice is a value, or [value, label]. */
export function select(name, choices, chosen, attributes) {
  const option = ([value, label = value]) =>
    h("option", { value, defaultSelected: value === chosen }, label);
  return h(
    "select",
    { name, ...attributes },
    choices.map((choice) => option([choice].flat())),
  );
}

/**
 * `send` is given the form's values and its element, one submission at a time. A Problem shows in
 * the form. `buttons` stand beside the one that submits.
 */
export function Form({ submitText, send, buttons, children, ...attributes }) {
  const [error, setError] = useState("");
  const [busy, setBusy] = useState(false);
  // The state changes only with the next render, which a second submission could come before.
  const sending = useRef(false);

  async function onsubmit(event) {
    event.preventDefault();
    if (sending.current) return;
    const element = event.currentTarget;
    const values = Object.fromEntries(new FormData(element));
    if ("author" in values) rememberAuthor(values.author);
    setError("");
    setBusy((sending.current = true));
    try {
      await send(values, element);
    } catch (problem) {
      if (!(problem instanceof Problem)) throw problem;
      setError(problem.message);
    } finally {
      setBusy((sending.current = false));
    }
  }

  return h(
    "form",
    { onsubmit, "aria-busy": busy || null, ...attributes },
    children,
    h("p.error", { role: "alert" }, error),
    h("div.actions", h("button.primary", submitText), buttons),
  );
}

/** A form over the page. It resolves to whether it was sent; `send` returns false to stay open. */
export async function dialog(title, content, submitText, send = () => {}, cancelText = "Cancel") {
  function form(element) {
    const sendAndClose = async (...sent) =>
      (await send(...sent)) !== false && element.close("sent");
    const buttons = button(cancelText, () => element.close());
    return [h("h2", title), h(Form, { submitText, send: sendAndClose, buttons }, content)];
  }
  return (await openDialog(title, form)) === "sent";
}

/** A button's handler that needs no form. */
export const attempt = (work) => async () => {
  try {
    await work();
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    toast(problem.message, "warning");
  }
};
