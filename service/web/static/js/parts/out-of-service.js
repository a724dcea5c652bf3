// Whether the asset on show is in service, and the button that changes that.

import { post } from "../core/api.js";
import { assetPath } from "../core/context.js";
import { assetFeed, useFeed } from "../core/feeds.js";
import { dialog, nameField, reasonField } from "../core/forms.js";
import { dateTime } from "../core/time.js";
import { h } from "../core/view.js";
import { button } from "../core/widgets.js";
import { hiddenAlarms } from "./overview-alarms.js";
import { runState } from "./run-state.js";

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

export function AssetState() {
  const asset = useFeed(assetFeed);
  if (!asset) return null;
  const mark = asset.out_of_service;
  const why =
    mark && ` ${mark.reason} (${mark.author}${mark.since ? `, ${dateTime(mark.since)}` : ""})`;
  return ["· ", runState(asset), why, mark && hiddenAlarms(mark.hides)];
}

export function ServiceButton() {
  const mark = useFeed(assetFeed)?.out_of_service;
  // A mark without a time comes from the plant file, and is lifted only there.
  if (mark && !mark.since) return null;
  return button(mark ? "Return to service" : "Take out of service", () => changeService(!mark));
}
