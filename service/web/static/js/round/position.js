// One position on the round's form: its reading, its remark and its photos.

import { Problem } from "../core/api.js";
import { input, tick } from "../core/forms.js";
import { date } from "../core/time.js";
import { NONE, unitOf } from "../core/units.js";
import { h, useLayoutEffect, useRef, useState } from "../core/view.js";
import { button, flag, sentence, small, whole } from "../core/widgets.js";
import { conditionOf, readingText } from "../parts/condition.js";
import { parseReading } from "../parts/measurement.js";
import { showPhoto } from "../parts/photos.js";
import { changeEntry } from "./editing.js";
import { fileAddress, forgetFile, isFileKept, keepPhoto } from "./photo-files.js";

// As store/photos.py has it.
export const MOST_PHOTOS = 4;
// With the round's own note, this fits in a record's note of 2,000 characters.
const LONGEST_REMARK = 500;
export const LONGEST_NOTE = 1400;
// What a phone's number pad lacks: each key's face, its name, and what it types.
const KEYS = [
  ["/", "Fraction bar", "/"],
  ["␣", "Space", " "],
  ["to", "To, for a range", " - "],
];

/** The photos that are still being made smaller, for which saving has to wait. */
export const photosUnderWay = new Set();

// Enter goes to the next position, as in a spreadsheet, and does not send half a round.
function moveOn(box) {
  const boxes = [...box.form.querySelectorAll(".reading-box")];
  const next = boxes[boxes.indexOf(box) + 1] ?? box.form.querySelector(".primary");
  next.focus();
  next.closest(".position")?.scrollIntoView({ block: "nearest" });
}

function verdict(reading, checked, isNoted) {
  if (!reading) return isNoted && "Not measured: kept as a remark.";
  // Half a fraction is no mistake while it is being typed.
  if (reading.error) return checked && flag("critical", reading.error);
  const doubt = checked?.doubt;
  return [flag(doubt && "warning", readingText(reading)), doubt && ` ${doubt}`];
}

/** `checked` is there once what is typed has been left and looked at; it may have a `doubt`. */
export function Position({ place, entry, checked, fullKeyboard, onLeft }) {
  const { name, measure, position, label, kind, part, last } = place;
  const [box, remarkBox] = [useRef(), useRef()];
  const [remarking, setRemarking] = useState(false);
  const [photoProblem, setPhotoProblem] = useState("");
  const reading = parseReading(entry.typed, measure);
  const type = (typed) => changeEntry(name, () => ({ typed }));
  const isNoted = Boolean(entry.remark.trim() || entry.photos.length);
  useLayoutEffect(() => void (remarking && remarkBox.current.focus()), [remarking]);

  function enterMovesOn(event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    moveOn(box.current);
  }

  function typeKey(text) {
    const { selectionStart: start, selectionEnd: end } = box.current;
    box.current.setRangeText(text, start, end, "end");
    type(box.current.value);
    box.current.focus();
  }

  async function addPhotos(files) {
    const room = MOST_PHOTOS - entry.photos.length;
    setPhotoProblem(files.length > room ? `A position takes ${MOST_PHOTOS} photos at most.` : "");
    for (const file of files.slice(0, room)) {
      try {
        const photo = await keepPhoto(file);
        changeEntry(name, ({ photos }) => ({ photos: [...photos, photo] }));
      } catch (problem) {
        if (!(problem instanceof Problem)) throw problem;
        setPhotoProblem(problem.message);
      }
    }
  }

  function onPhotosChosen({ target }) {
    const work = addPhotos([...target.files]).finally(() => photosUnderWay.delete(work));
    photosUnderWay.add(work);
    // So that the same file can be chosen again.
    target.value = "";
  }

  function removePhoto(key) {
    changeEntry(name, ({ photos }) => ({ photos: photos.filter((photo) => photo.key !== key) }));
    forgetFile(key);
  }

  const chooser = (text, attributes) =>
    h(
      "label.button",
      { class: attributes.capture ? null : "on-touch" },
      text,
      h("input", { type: "file", accept: "image/*", onchange: onPhotosChosen, ...attributes }),
    );

  // Pressing one must not take the focus from the box, or the keyboard would close.
  const key = (face, title, onclick) =>
    button(face, onclick, {
      "aria-label": title,
      tabindex: -1,
      onmousedown: (event) => event.preventDefault(),
    });

  function draftPhoto({ key, thumbnail }, index) {
    const alt = `Picture ${index + 1} of ${label}`;
    const enlarge = async () => showPhoto(alt, (await fileAddress(key)) ?? thumbnail);
    return h(
      "div.draft-photo",
      { key },
      button(h("img", { src: thumbnail, alt }), enlarge, { class: "thumbnail" }),
      button("Remove", () => removePhoto(key), { "aria-label": `Remove ${alt}`, class: "link" }),
      !isFileKept(key) && flag("warning", "No room to keep it: leave this page open."),
    );
  }

  function markNoneFound({ target }) {
    type(target.checked ? "none found" : "");
    onLeft();
  }

  return h(
    "li.position",
    h("div.position-name", h("strong", position), kind && small(kind)),
    h(
      "div.position-facts",
      last
        ? small("Last ", h("b.whole", readingText(last)), " ", whole(date(last.ts)))
        : small(place.isGone ? flag("warning", "No longer in the plant file") : "No reading yet"),
      part &&
        conditionOf(part).range !== NONE &&
        small("Expected ", whole(conditionOf(part).range)),
    ),
    h(
      "div.position-entry",
      input(name, {
        ref: box,
        class: "reading-box",
        value: entry.typed,
        "aria-label": `${sentence(measure)} at ${position}`,
        "aria-invalid": Boolean(checked && reading?.error),
        placeholder: unitOf("mm").name,
        maxlength: 40,
        inputmode: fullKeyboard ? "text" : "decimal",
        enterkeyhint: "next",
        oninput: ({ target }) => type(target.value),
        onkeydown: enterMovesOn,
        onblur: onLeft,
      }),
      h(
        "div.position-keys",
        KEYS.map(([face, title, text]) => key(face, title, () => typeKey(text))),
        key("Next", "Next position", () => moveOn(box.current)),
      ),
    ),
    h(
      "div.position-verdict",
      measure === "crack" &&
        tick("None found", `none/${position}`, {
          checked: Boolean(reading?.below_detection),
          onchange: markNoneFound,
        }),
      h("small", { "aria-live": "polite" }, verdict(reading, checked, isNoted)),
    ),
    h(
      "div.position-tools",
      button("Remark", () => (remarkBox.current ? remarkBox.current.focus() : setRemarking(true)), {
        "aria-label": `Remark: add one for ${label}`,
      }),
      chooser("Photo", { "aria-label": `Photo of ${label}`, capture: "environment" }),
    ),
    (remarking || isNoted || photoProblem) &&
      h(
        "div.position-more",
        h("textarea", {
          name: `remark/${name}`,
          ref: remarkBox,
          value: entry.remark,
          "aria-label": `Remark on ${label}`,
          placeholder: "Remark",
          maxlength: LONGEST_REMARK,
          enterkeyhint: "next",
          onfocus: () => setRemarking(true),
          oninput: ({ target }) => changeEntry(name, () => ({ remark: target.value })),
          onkeydown: enterMovesOn,
        }),
        entry.photos.map(draftPhoto),
        chooser("From the gallery", { "aria-label": `From the gallery: ${label}`, multiple: true }),
        photoProblem && h("span", { role: "alert" }, flag("critical", photoProblem)),
      ),
  );
}
