// An asset's rounds by its positions, newest first, with the replacements between them.

import { apiUrl, get } from "../core/api.js";
import { assetPath, page } from "../core/context.js";
import { usePollWithForecast } from "../core/feeds.js";
import { date, dateTime, minute } from "../core/time.js";
import { NONE, counted, unitOf } from "../core/units.js";
import { h, mount, useState } from "../core/view.js";
import {
  button,
  card,
  empty,
  flag,
  loading,
  row,
  sentence,
  small,
  table,
  whole,
} from "../core/widgets.js";
import { ASSUMED_LIMIT, readingText, sizesText } from "../parts/condition.js";
import { showOver, thumbnails } from "../parts/photos.js";

const PAGE_ROUNDS = 12;

const linesOf = ({ note }) => note.replace(ASSUMED_LIMIT, "").trim().split("\n").filter(Boolean);

/** The lines that every note of a round has are the note on the whole round. */
function sharedLines({ readings, remarks }) {
  const [first, ...others] = [...readings, ...remarks].map(linesOf);
  return others.length ? first.filter((line) => others.every((own) => own.includes(line))) : [];
}

function sizeText({ low_mm: low, high_mm: high, below_detection: noneFound }) {
  return noneFound ? "none found" : sizesText(low, high);
}

function headline(noted) {
  if (noted.positions) return `Replaced ${noted.positions.join(", ")}`;
  if (!noted.measure) return "Remark";
  const level = noted.level && { warning: "warning level", critical: "limit" }[noted.level];
  const text = `${sentence(noted.measure)}: ${readingText(noted)}`;
  return flag(noted.level, text, level && `, at or past the ${level}`);
}

function showDetails(title, entries) {
  const details = (noted) =>
    h(
      "div.stack.close",
      h("strong", headline(noted)),
      small(`${dateTime(noted.ts)}, by ${noted.author}`),
      noted.query && h("p", flag("warning", "Queried"), ` It ${noted.query.text}`),
      noted.reason && h("p", `Reason: ${noted.reason}`),
      noted.material && h("p", `Material: ${noted.material}`),
      noted.note && h("p.written", noted.note),
      thumbnails(noted),
    );
  showOver(title, entries.map(details));
}

function cell(round, { position, measure }) {
  const { replacement, shared } = round;
  const here = (noted) => noted.position === position;
  const reading = round.readings.find((each) => here(each) && each.measure === measure);
  const renewal = replacement?.positions.includes(position) && replacement;
  const entries = [renewal, reading, ...round.remarks.filter(here)].filter(Boolean);
  if (!entries.length) return h("span.quiet", NONE);
  const photos = entries.flatMap((noted) => noted.photos ?? []).length;
  const marks = [
    entries.some(({ query }) => query) && "queried",
    entries.flatMap(linesOf).some((line) => !shared.includes(line)) && "remark",
    photos > 0 && (photos > 1 ? counted(photos, "photo") : "photo"),
  ].filter(Boolean);
  const value = reading
    ? flag(
        reading.level,
        sizeText(reading),
        reading.level && h("span.unseen", `, ${reading.level}`),
      )
    : h("span", { class: renewal ? "tag" : "quiet" }, renewal ? "replaced" : "not measured");
  return button(
    [value, marks.length > 0 && small(marks.join(", "))],
    () => showDetails(`${position}, ${date(round.day)}`, entries),
    { class: `round-cell ${renewal ? "renewed" : ""}` },
  );
}

function roundsTable({ places, rounds: listed }) {
  const rounds = listed.map((round) => ({
    ...round,
    shared: round.replacement ? [] : sharedLines(round),
  }));
  // A remark may be all that there is of a position which has left the plant file.
  const remarked = new Set(rounds.flatMap(({ remarks }) => remarks.map((each) => each.position)));
  const others = [...remarked].filter((name) => !places.some((each) => each.position === name));
  const isOnRow = (name) => places.some(({ position }) => position === name);
  const columns = rounds.filter(({ replacement }) => replacement?.positions.some(isOnRow) ?? true);
  const measures = new Set(places.map(({ measure }) => measure));
  const heading = ({ day, ts, replacement }) => {
    const isTwice = columns.filter((other) => other.day === day && !other.replacement).length > 1;
    return [date(day), replacement ? small("replacement") : isTwice && small(minute(ts))];
  };
  const rows = [...places, ...others.map((position) => ({ position }))].map((place) =>
    row(
      { key: `${place.measure}/${place.position}` },
      [place.position, measures.size > 1 && place.measure && small(place.measure)],
      ...columns.map((round) => cell(round, place)),
    ),
  );
  const notes = columns
    .filter(({ shared }) => shared.length)
    .map(({ day, shared }) => h("li", whole(`${date(day)}: `), shared.join(" ")));
  const what = new Intl.ListFormat("en-GB").format(measures);
  return [
    h(
      "p.quiet",
      `${sentence(what)} (${unitOf("mm").name}), newest first. Choose a value for its remark and photos. `,
      whole(flag("warning", "Warning")),
      " and ",
      whole(flag("critical", "limit")),
      " are by today's levels.",
    ),
    h(
      "div.rounds",
      table(["Position", ...columns.map(heading)], rows, { matrix: "Rounds by positions" }),
    ),
    notes.length > 0 && [h("h3", "Notes on whole rounds"), h("ul.facts.written", notes)],
  ];
}

function Rounds() {
  const [limit, setLimit] = useState(PAGE_ROUNDS);
  const [answer] = usePollWithForecast(() => get(`${assetPath()}/rounds`, { limit }), [limit]);
  if (!answer) return card("Rounds", loading());
  if (!answer.total || !answer.places.length)
    return card("Rounds", empty("No round is on record yet."));
  const csv = h("a.button", { href: apiUrl(`${assetPath()}/rounds.csv`) }, "Download CSV");
  return card(
    ["Rounds", csv],
    roundsTable(answer),
    answer.total > answer.rounds.length &&
      h(
        "p.more",
        `${answer.rounds.length} of ${answer.total} `,
        button("Show older ones", () => setLimit(limit + PAGE_ROUNDS)),
      ),
  );
}

mount(page, Rounds);
