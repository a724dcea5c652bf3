// Life under a change of duty or design, beside today's.

import { get, post } from "../core/api.js";
import { assetPath, page } from "../core/context.js";
import { h, mount, useLayoutEffect, useRef, useState } from "../core/view.js";
import { Form } from "../core/forms.js";
import { whenLoaded } from "../core/poll.js";
import { card, empty } from "../core/widgets.js";
import { inFormsWords, whatIfFields, whatIfRequest } from "../parts/what-if-form.js";
import { whatIfResult } from "../parts/what-if-result.js";

const path = `${assetPath()}/what-if`;
const changeable = await whenLoaded(() => get(path));

function WhatIf() {
  const [answer, setAnswer] = useState();
  // An answer to another question must not pass for the answer to this one.
  const [stale, setStale] = useState(false);
  const [result, edits] = [useRef(), useRef(0)];
  useLayoutEffect(() => {
    if (answer) result.current.firstChild.scrollIntoView({ block: "nearest" });
  }, [answer]);

  async function compare(values, element) {
    const request = whatIfRequest(changeable, values, element);
    const editsBefore = edits.current;
    try {
      const compared = await post(path, request);
      // The answer stands even if the forecast, which says what its dates assume, has failed.
      const forecast = await get(`${assetPath()}/forecast`).catch(() => null);
      const assumes = new Map(forecast?.components.map((part) => [part.id, part.assumes]));
      setAnswer({ ...compared, assumes });
    } catch (problem) {
      throw inFormsWords(changeable, problem);
    }
    setStale(edits.current !== editsBefore);
  }

  function noteEdit() {
    edits.current += 1;
    setStale(true);
  }

  const question = h(
    Form,
    {
      submitText: "Compare",
      send: compare,
      buttons: h("button", { type: "reset" }, "Clear"),
      oninput: noteEdit,
      onreset: noteEdit,
    },
    whatIfFields(changeable),
  );
  const invitation = "Change the duty or the design, and see each part's date beside today's.";
  return h(
    "div.what-if",
    card("What if", question),
    h(
      "div.stack",
      { ref: result, class: answer && stale && "stale", "aria-live": "polite" },
      answer ? whatIfResult(answer) : card("First part reaches its limit", empty(invitation)),
    ),
  );
}

mount(page, WhatIf);
