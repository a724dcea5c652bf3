// What the forms for an inspection, a replacement and a correction have in common.

import { get } from "../core/api.js";
import { assetPath, clockIsSet, nowMs, page, plant } from "../core/context.js";
import { h, mount } from "../core/view.js";
import { assetFeed } from "../core/feeds.js";
import { field, input, nameField, tick } from "../core/forms.js";
import { limitText } from "../core/limit-dates.js";
import { iso, isoDate } from "../core/time.js";
import { card, leave } from "../core/widgets.js";
import { isUndated, readingsOf } from "./condition.js";

/** What the forms show beside their fields. */
export async function loadKnown() {
  const [asset, forecast, { inspections }] = await Promise.all([
    assetFeed.first,
    get(`${assetPath()}/forecast`),
    get(`${assetPath()}/inspections`),
    clockIsSet,
  ]);
  return { asset, forecast, inspections };
}

/** The forecast's part at a position, if it has one, and the last reading of what is there now. */
export function knownAt({ forecast, inspections }, position, measure) {
  const same = (other) => other.position === position && other.measure === measure;
  const part = forecast.components.find(same);
  const counting = part ? readingsOf(part, inspections) : inspections.filter(({ query }) => !query);
  return { part, last: counting.findLast(same) };
}

export function whenFields(day = isoDate(nowMs()), time = "") {
  return [
    field(
      "Date",
      input("day", { type: "date", defaultValue: day, min: "1971-01-02", required: true }),
    ),
    field(
      `Time, ${plant.timezone}`,
      input("time", { type: "time", defaultValue: time }),
      !time && "Left empty: now, or noon of a past day.",
    ),
  ];
}

/** The API reads a time without an offset as the plant's. */
export function tsOf({ day, time }) {
  if (time) return `${day}T${time}:00`;
  return day === isoDate(nowMs()) ? iso(nowMs()) : day;
}

export function recordFields(...more) {
  const note = h("label.field.wide", h("span", "Note"), input("note", { maxlength: 2000 }));
  return h("div.fields", whenFields(), more, nameField(), note);
}

export function positionTicks(positions, ticked) {
  const box = (position) =>
    tick(position, "positions", { value: position, defaultChecked: ticked.includes(position) });
  return h("fieldset", h("legend", "Parts replaced"), h("div.ticks", positions.map(box)));
}

export const tickedPositions = (element) =>
  [...element.querySelectorAll("[name=positions]:checked")].map((box) => box.value);

const warnOfUnsent = (event) => event.preventDefault();

/** Warn before a half-filled form is left, until the guard is lifted. */
export const guardUnsent = () => addEventListener("beforeunload", warnOfUnsent);
export const liftGuard = () => removeEventListener("beforeunload", warnOfUnsent);

function firstDate({ first, components }) {
  return first && !isUndated(components.find(({ id }) => id === first.id)) && limitText(first.due);
}

/** In place of a form whose record is stored. */
export function showSaved(news) {
  const onward = h("a.button", { href: assetPath() }, "Go to the asset");
  mount(page, card("Saved", h("p", { role: "status" }, news), h("div.actions", onward)));
}

/** Go to the asset's page, and say what the new record did to its date. */
export async function leaveWithNewDate(done, before) {
  // The record is stored by now, so a failure here must not read as a failure to save.
  const after = await get(`${assetPath()}/forecast`).catch(() => null);
  // Without a connection the next page would be the browser's error, with no word of the save.
  if (!after) return showSaved(done);
  const [was, is] = [before, after].map(firstDate);
  const change = was === is ? `stays at ${is}` : `moved from ${was} to ${is}`;
  // "Moved from now" would read as a span of time.
  const moved = !was || (was !== is && was.startsWith("now")) ? `is ${is}` : change;
  leave(
    assetPath(),
    is ? `${done} The date on which the first part reaches its limit ${moved}.` : done,
  );
}
