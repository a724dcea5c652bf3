// The banners that say when a page is not live, or the service is in trouble.

import { call, noAnswer } from "../core/api.js";
import { nowMs } from "../core/context.js";
import { alarmFeed } from "../core/feeds.js";
import { failures, poll, useTick } from "../core/poll.js";
import { dateTime } from "../core/time.js";
import { h, useEffect } from "../core/view.js";
import { flag } from "../core/widgets.js";

const HEARTBEAT_MS = 2000;
const HEARTBEAT_TIMEOUT_MS = 8000;
const LOSES_MESSAGES = ["session-lost", "client-id-taken", "publish-refused"];
let readiness = null;
let firstChanges;
let heardMs = nowMs();

function loadReadiness() {
  const signal = AbortSignal.timeout(HEARTBEAT_TIMEOUT_MS);
  return call("/readyz", { signal }).catch((problem) => {
    if (problem.body?.ready === false) return problem.body;
    // Any other answer is a proxy's, which cannot reach the service or wants a sign-in of its own.
    throw problem.status === 401 ? problem : noAnswer();
  });
}

function noteReadiness(answer) {
  readiness = answer;
  firstChanges ??= answer.plant_file.changes;
}

export function watchService() {
  poll(loadReadiness, noteReadiness, HEARTBEAT_MS);
  alarmFeed.follow(() => (heardMs = nowMs()));
}

function troubles() {
  const problems = [...failures.values()];
  const since = `What you see is from ${dateTime(heardMs)}.`;
  if (problems.some((problem) => problem.status === 401)) {
    const link = h("a", { href: "/sign-in", target: "_blank" }, "Sign in again");
    return [["critical", `You are signed out. ${since} `, link]];
  }
  if (problems.some((problem) => !problem.status)) {
    return [["critical", `No connection to wearwatch. ${since} Trying again.`]];
  }
  const { broker, store, dead = [], plant_file: file } = readiness ?? {};
  const unstored = store?.damaged ? "Stored data is at risk" : "Nothing can be stored";
  return [
    broker?.problem && ["critical", `No readings are arriving from the broker: ${broker.problem}`],
    store?.problem && ["critical", `${unstored}: ${store.problem}`],
    file?.problem && ["warning", `The plant file is refused; the old one stays. ${file.problem}`],
    file?.needs_restart.length > 0 && [
      "warning",
      `Restart wearwatch for the change of ${file.needs_restart.join(", ")}.`,
    ],
    file?.changes > firstChanges && ["warning", "The plant file has changed; reload this page."],
    dead.length > 0 && ["critical", `Restart wearwatch; this has stopped: ${dead.join(", ")}`],
    problems.length > 0 && ["warning", `Part of this page is out of date. ${problems[0].message}`],
  ].filter(Boolean);
}

export const isLost = () =>
  [...failures.values()].some((problem) => [0, 401].includes(problem.status));

export function Troubles() {
  useTick();
  const lost = isLost();
  useEffect(() => void document.body.classList.toggle("lost", lost), [lost]);
  return troubles().map(([level, ...text]) => h("p", { class: level }, flag(level, text)));
}

/** Apart from the troubles, which mean that the page is not live. */
export function BrokerNotices() {
  useTick();
  return (readiness?.broker?.notices ?? [])
    .filter(({ kind }) => LOSES_MESSAGES.includes(kind))
    .map(({ text, at }) => h("p.notice", flag("warning", `Broker ${text} (${dateTime(at)}).`)));
}
