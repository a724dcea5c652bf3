// How an asset is running, in a word.

import { h } from "../core/view.js";
import { ago } from "../core/time.js";
import { flag, sentence } from "../core/widgets.js";

export function runState({ live, out_of_service: outOfService, telemetry, driven = true }) {
  if (outOfService) return h("span.tag", "Out of service");
  if (!telemetry && (!live || live.stale)) return h("span.quiet", "Inspected only");
  if (!live) return h("span.quiet", "No readings yet");
  if (live.stale) return h("span.tag.stale-tag", `Stale: last read ${ago(live.ts)}`);
  if (live.state === "unknown" && !driven) return "Reporting";
  return flag(live.state === "stalled" && "critical", sentence(live.state));
}
