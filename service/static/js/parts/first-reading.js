// The empty state of an asset that has never been heard from.

import { can, plant } from "../core/context.js";
import { h } from "../core/dom.js";
import { card } from "../core/widgets.js";

const READING = `'{"power_kw": 18.5, "speed_rpm": 238}'`;

export function firstReading(assetId) {
  const [, scheme, host, port] = plant.broker.match(
    /^(\w+):\/\/(?:.*@)?\[?(.*?)\]?(?::(\d+))?\/?$/,
  );
  // A broker that listens on every address is reached at the one that this page came from.
  const reachable = ["0.0.0.0", "::"].includes(host) ? location.hostname : host;
  const topic = `wearwatch/${assetId}/telemetry`;
  const address = `-h ${reachable}${port ? ` -p ${port}` : ""}`;
  return card(
    "Send the first reading",
    h(
      "p",
      "wearwatch is listening at ",
      h("code", plant.broker),
      ". Publish power and speed to ",
      h("code", topic),
      ":",
    ),
    h("pre", `mosquitto_pub ${address} -q 1 -t ${topic} -m ${READING}`),
    h(
      "p.quiet",
      scheme === "mqtt" ? "" : `Add what your client needs for ${scheme}. `,
      "For a gateway with its own topics and tags, ",
      h("code", "wearwatch listen"),
      " suggests the mapping. ",
      can("planner") && [
        "Past readings and inspections can be ",
        h("a", { href: "/imports" }, "uploaded"),
        ". ",
      ],
      "What cannot be read is listed under ",
      h("a", { href: "/rejects" }, "Rejected"),
      ".",
    ),
  );
}
