// What the overview says of an asset's alarms.

import { counted } from "../core/units.js";
import { h } from "../core/view.js";
import { flag, small } from "../core/widgets.js";
import { acknowledgeButton } from "./acknowledgement.js";
import { isUnacknowledged, levelOf, worstFirst } from "./alarm-standing.js";

export const isInAlarm = (asset) => asset.alarms > 0 || asset.shelved > 0;

/**
 * The value, its level and any other parts. The dialog and the asset's page say the rest. Of "Gap
 * of p1 is 26 mm; the warning level is 25 mm. It was last measured at 22 mm. Also: p2." this drops
 * the second sentence.
 */
const inBrief = ({ message }) =>
  message.replace(/( level is .*?\.) (?!Also:)[A-Z].*?(?= Also:|$)/, "$1");

const standingOf = ({ active, state }) =>
  state === "shelved" ? "Shelved: " : !active && "Back to normal: ";

/** What an asset that is out of service would be in alarm for. */
export const hiddenAlarms = (hides) =>
  hides.map(({ severity, message }) => h("div", flag(severity, `Hidden: ${message}`)));

function hiddenCell({ hides, author, reason }) {
  return [
    hiddenAlarms(hides),
    !hides.length && h("span.quiet", "Switched off"),
    small(`Taken out of service by ${author}${reason ? `: ${reason}` : ", with no reason given"}`),
  ];
}

function tally({ alarms, unacknowledged, shelved }) {
  const states = [
    [unacknowledged, "unacknowledged"],
    [alarms - unacknowledged, "acknowledged"],
    [shelved, "shelved"],
  ].filter(([count]) => count > 0);
  const texts = states.map(([count, state]) => (states.length > 1 ? `${count} ${state}` : state));
  return [counted(alarms + shelved, "alarm"), ...texts].join(", ");
}

/** `open` holds the plant's open alarms, the shelved among them. */
export function alarmCell(asset, open) {
  if (asset.out_of_service) return hiddenCell(asset.out_of_service);
  if (!isInAlarm(asset)) return h("span.quiet", "None");
  const own = worstFirst(open.filter((alarm) => alarm.asset === asset.id));
  const [worst] = own;
  // The two lists are asked for apart, so an alarm may be counted a moment before it is listed.
  const text = worst
    ? flag(levelOf(worst), standingOf(worst), inBrief(worst))
    : flag(asset.severity_with_shelved, "In alarm");
  return h(
    "div.alarm-cell",
    h("div", text, small(tally(asset))),
    acknowledgeButton(own.filter(isUnacknowledged)),
  );
}
