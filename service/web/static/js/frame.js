// What surrounds every page: the alarm bar, the clock, counts, banners, and who is here.

import { basePath, goTo, isAt } from "./core/address.js";
import { call, get, post } from "./core/api.js";
import { assetId, assetPath, author, nowMs } from "./core/context.js";
import { h, mount, useEffect, useState } from "./core/view.js";
import { alarmFeed, assetFeed, useFeed } from "./core/feeds.js";
import { attempt, dialog, nameField, reasonField } from "./core/forms.js";
import { failures, poll } from "./core/poll.js";
import { dateTime, second } from "./core/time.js";
import { counted } from "./core/units.js";
import { button, flag, showLeftToast } from "./core/widgets.js";
import { AlarmBar } from "./parts/alarm-bar.js";
import { startSound } from "./parts/alarm-sound.js";
import { openAlarms, worstLevel } from "./parts/alarm-standing.js";
import { runState } from "./parts/run-state.js";

const HEARTBEAT_MS = 2000;
const HEARTBEAT_TIMEOUT_MS = 8000;
const TICK_MS = 500;
const QUERIES_MS = 10_000;
const LOSES_MESSAGES = ["session-lost", "client-id-taken", "publish-refused"];
const byId = (id) => document.getElementById(id);
const title = document.title;
let readiness = null;
let firstChanges;
let heardMs = nowMs();

function loadReadiness() {
  const signal = AbortSignal.timeout(HEARTBEAT_TIMEOUT_MS);
  return call("/readyz", { signal }).catch((problem) => {
    if (problem.body?.ready === false) return problem.body;
    throw problem;
  });
}

function noteReadiness(answer) {
  readiness = answer;
  firstChanges ??= answer.plant_file.changes;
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

/** For what changes with the time, or with polls and storage that tell nobody. */
function useTick() {
  const [, setMs] = useState();
  useEffect(() => {
    const timer = setInterval(() => setMs(nowMs()), TICK_MS);
    return () => clearInterval(timer);
  }, []);
}

const isLost = () => [...failures.values()].some((problem) => [0, 401].includes(problem.status));

function Troubles() {
  useTick();
  const lost = isLost();
  useEffect(() => void document.body.classList.toggle("lost", lost), [lost]);
  return troubles().map(([level, ...text]) => h("p", { class: level }, flag(level, text)));
}

/** Apart from the troubles, which mean that the page is not live. */
function BrokerNotices() {
  useTick();
  return (readiness?.broker?.notices ?? [])
    .filter(({ kind }) => LOSES_MESSAGES.includes(kind))
    .map(({ text, at }) => h("p.notice", flag("warning", `Broker ${text} (${dateTime(at)}).`)));
}

function Clock() {
  useTick();
  return isLost() ? "Not live" : second(nowMs());
}

function Name() {
  useTick();
  return author() || "Your name";
}

function Bar() {
  useTick();
  return h(AlarmBar, { lost: isLost() });
}

function AlarmCount() {
  const alarms = useFeed(alarmFeed, openAlarms) ?? [];
  return alarms.length > 0 && flag(worstLevel(alarms), alarms.length);
}

function noteAlarms({ alarms }) {
  heardMs = nowMs();
  const waiting = alarms.filter((alarm) => !alarm.acknowledged).length;
  document.title = waiting ? `(${waiting}) ${title}` : title;
}

/** The count is the plant's; the banner speaks of the asset on show, if there is one. */
function showQueries([{ total, by_asset: byAsset }, { unreached }]) {
  const count = total + unreached.length;
  mount(byId("query-count"), count > 0 && flag("warning", count));
  const queried = assetId ? (byAsset[assetId] ?? 0) : total;
  const lost = unreached.filter(({ asset }) => !assetId || asset === assetId);
  const names = lost.map(({ name }) => name);
  const listed = names.length > 5 ? `${names.slice(0, 5).join(", ")}, …` : `${names.join(", ")}.`;
  const texts = [
    queried > 0 && `${counted(queried, "queried record")} to confirm or void.`,
    lost.length > 0 && `The plant file does not reach the stored history of ${listed}`,
  ].filter(Boolean);
  const link = h("a", { href: "/queries" }, "Open the queries");
  const shown = texts.length > 0 && !isAt("/queries");
  mount(byId("queried"), shown && h("p.notice", flag("warning", texts.join(" ")), " ", link));
}

function changeService(wanted) {
  const action = wanted ? "Take out of service" : "Return to service";
  const content = wanted
    ? [
        h("p", "It will raise no alarm until it is returned. Its readings are still stored."),
        reasonField(),
      ]
    : h("p", "Its alarms will be raised again.");
  dialog(action, [content, nameField()], action, async (values) => {
    await post(`${assetPath()}/out-of-service`, { ...values, out_of_service: wanted });
    await assetFeed.refresh();
  });
}

function AssetState() {
  const asset = useFeed(assetFeed);
  if (!asset) return null;
  const mark = asset.out_of_service;
  const why =
    mark && ` ${mark.reason} (${mark.author}${mark.since ? `, ${dateTime(mark.since)}` : ""})`;
  return ["· ", runState(asset), why];
}

function ServiceButton() {
  const mark = useFeed(assetFeed)?.out_of_service;
  // A mark without a time comes from the plant file, and is lifted only there.
  if (mark && !mark.since) return null;
  return button(mark ? "Return to service" : "Take out of service", () => changeService(!mark));
}

byId("name")?.addEventListener("click", () => {
  const why = h("p", "Acknowledgements and records made in this browser are signed with it.");
  dialog("Who is here?", [why, nameField()], "Save");
});
byId("sign-out")?.addEventListener(
  "click",
  attempt(async () => {
    await post("/sign-out", { path: `${basePath}/` });
    goTo("/sign-in");
  }),
);

poll(loadReadiness, noteReadiness, HEARTBEAT_MS);
const loadQueries = () => Promise.all([get("/queries", { limit: 0 }), get("/unreached")]);
poll(loadQueries, showQueries, QUERIES_MS);
alarmFeed.follow(noteAlarms);
startSound();
const PLACES = {
  "alarm-bar": Bar,
  trouble: Troubles,
  "broker-notices": BrokerNotices,
  clock: Clock,
  name: Name,
  "alarm-count": AlarmCount,
  "asset-state": AssetState,
  "service-action": ServiceButton,
};
for (const [id, component] of Object.entries(PLACES)) if (byId(id)) mount(byId(id), component);
showLeftToast();
