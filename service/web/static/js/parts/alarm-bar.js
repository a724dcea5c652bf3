// The bar that stays at the top of every page: how many alarms stand, and the one to answer next.

import { assetPath, plant } from "../core/context.js";
import { alarmFeed, useFeed } from "../core/feeds.js";
import { failures } from "../core/poll.js";
import { counted } from "../core/units.js";
import { h, useLayoutEffect, useRef } from "../core/view.js";
import { button, flag } from "../core/widgets.js";
import { acknowledgeButton, sourceName } from "./acknowledgement.js";
import { setSound, soundState } from "./alarm-sound.js";
import { isUnacknowledged, levelOf, openAlarms, worstFirst, worstLevel } from "./alarm-standing.js";

// The bar takes room from every page, so a long message is left to the alarm's own page.
const MOST_CHARACTERS = { brief: 48, whole: 130 };
const SPEAKER = "M3 9h4l5-4v14l-5-4H3z";
const SOUND_WAVES = "M15.5 9a4 4 0 0 1 0 6M18 6a8 8 0 0 1 0 12";
const CROSS = "M16 9l6 6M22 9l-6 6";

const cut = (text, most) => (text.length > most ? `${text.slice(0, most - 1).trimEnd()}…` : text);

function counts(open) {
  const standing = (level) => open.filter((alarm) => levelOf(alarm) === level).length;
  const [critical, warnings] = ["critical", "warning"].map(standing);
  const waiting = open.filter(isUnacknowledged).length;
  const shelved = open.filter((alarm) => alarm.state === "shelved").length;
  return [
    critical > 0 && flag("critical", `${critical} critical`),
    warnings > 0 && flag("warning", counted(warnings, "warning")),
    waiting > 0 && h("strong", `${waiting} unacknowledged`),
    shelved > 0 && h("span", `${shelved} shelved`),
  ]
    .filter(Boolean)
    .map((count) => [count, " "]);
}

function leadingAlarm(alarm) {
  const href = alarm.asset === plant.site ? "/alarms" : assetPath(alarm.asset);
  const [firstClause] = alarm.message.split(/[;.] /);
  return h(
    "p.leading",
    h("a", { href }, flag(levelOf(alarm), sourceName(alarm))),
    " ",
    h("span.brief", cut(firstClause, MOST_CHARACTERS.brief)),
    h("span.in-full", cut(alarm.message, MOST_CHARACTERS.whole)),
    alarm.state !== "unacknowledged" && ` (${alarm.state})`,
  );
}

function soundButton() {
  const state = soundState();
  if (state === "blocked")
    return button(flag("warning", "Sound is blocked: click to allow it"), () => setSound(true), {
      class: "sound blocked",
    });
  const icon = h(
    "svg",
    { viewBox: "0 0 24 24", "aria-hidden": "true" },
    h("path", { d: SPEAKER + (state === "on" ? SOUND_WAVES : CROSS) }),
  );
  return button([icon, h("span", `Sound ${state}`)], () => setSound(state === "off"), {
    class: `sound ${state}`,
    title: `Turn the alarm sound ${state === "on" ? "off" : "on"} in this browser`,
  });
}

/** Whatever scrolls to a control or an anchor leaves this much room for the bar. */
function useHeightForScrolling() {
  const bar = useRef();
  useLayoutEffect(() => {
    const { style } = document.documentElement;
    const observer = new ResizeObserver(() =>
      style.setProperty("--bar-height", `${bar.current.offsetHeight}px`),
    );
    observer.observe(bar.current);
    return () => observer.disconnect();
  }, []);
  return bar;
}

/** `lost` says that the service does not answer. The frame renders the bar anew as time passes. */
export function AlarmBar({ lost }) {
  const answer = useFeed(alarmFeed);
  const ref = useHeightForScrolling();
  const unknown = lost || failures.has(alarmFeed.refresh);
  const open = answer ? worstFirst(openAlarms(answer)) : [];
  const waiting = open.filter(isUnacknowledged);
  // An old alarm that is in hand must not keep a new one out of sight.
  const leading = !unknown && (waiting[0] ?? open[0]);
  let summary = open.length ? counts(open) : answer ? "No alarms" : "Looking for alarms…";
  if (unknown)
    summary = [
      flag("critical", "Alarms unknown: not live"),
      open.length > 0 && [" ", h("span", "Last seen:"), " ", counts(open)],
    ];
  const ground = unknown ? "unknown" : worstLevel(waiting) && `${worstLevel(waiting)}-waiting`;
  return h(
    "div.alarm-bar",
    { ref, class: [worstLevel(open), ground].filter(Boolean).join(" ") },
    h("a.counts", { href: "/alarms", "aria-live": "polite", "aria-atomic": "true" }, summary),
    leading && leadingAlarm(leading),
    leading && acknowledgeButton(waiting.slice(0, 1)),
    soundButton(),
  );
}
