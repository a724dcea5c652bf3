// What surrounds every page: the alarm bar, the clock, counts, banners, and who is here.

import { basePath, goTo, isAt } from "./core/address.js";
import { get, post } from "./core/api.js";
import { assetId, author, nowMs } from "./core/context.js";
import { h, mount } from "./core/view.js";
import { alarmFeed, useFeed } from "./core/feeds.js";
import { attempt, dialog, nameField } from "./core/forms.js";
import { poll, useTick } from "./core/poll.js";
import { second } from "./core/time.js";
import { counted } from "./core/units.js";
import { flag, showLeftToast } from "./core/widgets.js";
import { AlarmBar } from "./parts/alarm-bar.js";
import { startSound } from "./parts/alarm-sound.js";
import { openAlarms, worstLevel } from "./parts/alarm-standing.js";
import { AssetState, ServiceButton } from "./parts/out-of-service.js";
import { BrokerNotices, Troubles, isLost, watchService } from "./parts/troubles.js";

const QUERIES_MS = 10_000;
const byId = (id) => document.getElementById(id);
const title = document.title;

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

function countInTitle({ alarms }) {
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

watchService();
const loadQueries = () => Promise.all([get("/queries", { limit: 0 }), get("/unreached")]);
poll(loadQueries, showQueries, QUERIES_MS);
alarmFeed.follow(countInTitle);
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
