// One stop of the plan: its jobs with their reasons, and what a planner can do with them.

import { assetPath, can } from "../core/context.js";
import { limitText } from "../core/limit-dates.js";
import { h } from "../core/view.js";
import { date, relativeDay } from "../core/time.js";
import { NONE, chance, hours } from "../core/units.js";
import { assetLink, flag, row, small, table, whole } from "../core/widgets.js";
import { jobActions } from "./job-actions.js";
import { tags } from "./next-action.js";

function heldBy({ pin, release }) {
  const note = pin?.note ? `: ${pin.note}` : "";
  if (!release) return pin && small(`Pinned by ${pin.author}, ${date(pin.ts)}${note}`);
  const number = release.work_order && `, work order ${release.work_order}`;
  return small(`Released to ${release.assignee}${number}, ${date(release.ts)}${note}`);
}

function forecastOf({ part, reaches_limit: due, assumes }) {
  if (due) return small(`${part} reaches its limit: ${limitText(due)}`, tags(assumes));
  return assumes.length > 0 && small(`The forecast of ${part}:`, tags(assumes));
}

function jobRow(job, stop, refresh) {
  const trouble = [
    job.overdue && "Overdue",
    job.no_window && "No window in time",
    job.review && "Review it",
  ].filter(Boolean);
  const states = [job.provisional && "provisional", job.release && "released"].filter(Boolean);
  return row(
    { key: job.id },
    [
      h("strong", job.title),
      states.length > 0 && small(tags(states)),
      trouble.map((text) => small(flag("warning", text))),
    ],
    [job.review && h("strong", `${job.review} `), job.reason, forecastOf(job), heldBy(job)],
    [
      job.due ? whole(job.due_text) : NONE,
      job.life_given_up_pct >= 1 &&
        small(`${Math.round(job.life_given_up_pct)} % of its time unused`),
    ],
    chance(job.risk),
    can("planner") && jobActions(job, stop, refresh),
  );
}

function alternatives(stop) {
  const item = (course) =>
    h(
      "li",
      course.chosen ? [h("strong", "Planned: "), course.text] : course.text,
      small(
        `Of that, ${hours(course.work_h)} for stops and parts, ${hours(course.harm_h)} for the ` +
          `risk of passing a limit, and ${hours(course.life_given_up_h)} for life left unused`,
      ),
    );
  const replaces = stop.work.some((job) => job.kind === "replacement");
  return h(
    "details.alternatives",
    { open: replaces },
    h("summary", "The alternatives, in expected hours of downtime"),
    h("ul", stop.alternatives.map(item)),
  );
}

function recordLinks({ asset, work }) {
  const link = (text, path) => h("a.button", { href: `${assetPath(asset)}/${path}` }, text);
  const replaced = work.filter((job) => job.kind === "replacement").flatMap((job) => job.positions);
  const inspects = work.some((job) => job.kind === "inspection");
  const query = new URLSearchParams(replaced.map((position) => ["position", position]));
  return [
    inspects && link("Inspection sheet", "sheet"),
    can("operator") && inspects && link("Enter the readings", "inspection"),
    can("operator") &&
      replaced.length > 0 &&
      link("Record the replacement", `replacement?${query}`),
  ];
}

export function stopCard(stop, refresh) {
  const facts = [
    stop.window ? `In the window “${stop.window}”` : "A stop of its own",
    `takes ${hours(stop.duration_h)}${stop.provisional ? " if a reading confirms it" : ""}`,
  ];
  const title = h(
    "h2",
    date(stop.date),
    h("span.unit", ` ${relativeDay(stop.date)} · `),
    assetLink(stop.asset, stop.name),
  );
  return h(
    "section.card.stop",
    { id: stop.id, key: stop.id },
    h(
      "header",
      h(
        "div",
        title,
        h("p.quiet", facts.join(" · ")),
        stop.work[0].outdated && h("p", flag("warning", "Outdated: the forecast fails")),
      ),
      h("div.actions", recordLinks(stop)),
    ),
    table(
      ["Job", "Why", ">Due", ">Risk by this stop", ""],
      stop.work.map((job) => jobRow(job, stop, refresh)),
    ),
    alternatives(stop),
  );
}
