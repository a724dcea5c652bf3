// The empty state of an asset that has never been heard from.

import { get } from "../core/api.js";
import { assetPath, can, plant } from "../core/context.js";
import { h } from "../core/view.js";
import { usePoll } from "../core/poll.js";
import { plain } from "../core/units.js";
import { card } from "../core/widgets.js";

/** A machine with no drive has only its own signals to send. */
async function exampleFor(id) {
  const { power_kw: power, speed_rpm: speed } = await get(`${assetPath(id)}/design-check`);
  if (power !== null) {
    const keys = `"power_kw": ${plain(power, 3)}, "speed_rpm": ${plain(speed, 3)}`;
    return { id, what: "power and speed", keys };
  }
  const [signal] = (await get(assetPath(id))).signals;
  return { id, what: "its signals", keys: signal ? `"${signal.key}": 1` : "" };
}

function instructions({ id, what, keys }) {
  const [, scheme, host, port] = plant.broker.match(
    /^(\w+):\/\/(?:.*@)?\[?(.*?)\]?(?::(\d+))?\/?$/,
  );
  // A broker that listens on every address is reached at the one that this page came from.
  const reachable = ["0.0.0.0", "::"].includes(host) ? location.hostname : host;
  const topic = `wearwatch/${id}/telemetry`;
  const address = `-h ${reachable}${port ? ` -p ${port}` : ""}`;
  return card(
    "Send the first reading",
    h(
      "p",
      "wearwatch is listening at ",
      h("code", plant.broker),
      `. Publish ${what} to `,
      h("code", topic),
      ":",
    ),
    h("pre", `mosquitto_pub ${address} -q 1 -t ${topic} -m '{${keys}}'`),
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

/** The example is at the asset's design load, since another machine's values would be refused. */
export function FirstReading({ id }) {
  const [example] = usePoll(() => exampleFor(id), 60_000, [id]);
  return example && instructions(example);
}
