// What a planner can do with a job: fix its date, release it to a crew, and take either back.

import { post } from "../core/api.js";
import { author, nowMs } from "../core/context.js";
import { h } from "../core/view.js";
import { attempt, dialog, field, input, nameField, tick } from "../core/forms.js";
import { date, isoDate } from "../core/time.js";
import { counted } from "../core/units.js";
import { button } from "../core/widgets.js";

const jobPath = (job) => `/plan/jobs/${encodeURIComponent(job.id)}`;
const noteField = () => field("Note", input("note", { maxlength: 2000 }));

function dateField(job, hint) {
  const today = isoDate(nowMs());
  const value = job.date < today ? today : job.date;
  return field(
    "Date",
    input("date", { type: "date", defaultValue: value, min: today, required: true }),
    hint,
  );
}

function wholeStop(stop, checked) {
  const others = counted(stop.work.length - 1, "other job");
  return (
    stop.work.length > 1 &&
    tick(`With the ${others} of this stop`, "whole_stop", { defaultChecked: checked })
  );
}

function ask(title, verb, job, content, refresh) {
  dialog(title, [content, noteField(), nameField()], verb, async (values) => {
    const body = { ...values, whole_stop: "whole_stop" in values };
    await post(`${jobPath(job)}/${verb.toLowerCase()}`, body);
    await refresh();
  });
}

function pin(job, stop, refresh) {
  const content = [
    h("p", `${job.title}, on ${job.asset}${job.due ? `; due ${job.due_text}` : ""}.`),
    dateField(job, "It holds until the work is recorded, whatever the forecast does."),
    wholeStop(stop, false),
  ];
  ask("Pin a date", "Pin", job, content, refresh);
}

function release(job, stop, refresh) {
  const text = (name, more) =>
    input(name, { maxlength: 200, defaultValue: job.release?.[name], ...more });
  const content = [
    h("p", `${job.title}, on ${job.asset}.`),
    job.provisional && h("p.quiet", "It is provisional, and its work order will say so."),
    field("Assignee", text("assignee", { required: true })),
    field("Work order", text("work_order"), "Its number in the plant's own system."),
    dateField(job, "A released job keeps its date."),
    wholeStop(stop, true),
  ];
  ask("Release the job", "Release", job, content, refresh);
}

function withdraw(job, stop, refresh) {
  const content = [
    h("p", `${job.title} on ${date(job.date)} is with ${job.release.assignee}.`),
    wholeStop(stop, true),
  ];
  ask("Withdraw the job", "Withdraw", job, content, refresh);
}

export function jobActions(job, stop, refresh) {
  const keyed = (text, onclick) => button(text, onclick, { key: text });
  const opens = (text, open) => keyed(text, () => open(job, stop, refresh));
  const unpin = attempt(async () => {
    await post(`${jobPath(job)}/unpin`, { author: author() });
    await refresh();
  });
  if (job.release) return h("div.actions", opens("Change", release), opens("Withdraw", withdraw));
  return h(
    "div.actions",
    job.pin && keyed("Unpin", unpin),
    opens(job.pin ? "Move" : "Pin", pin),
    opens("Release", release),
  );
}
