// What both the frame and a page follow, asked for once.

import { get } from "./api.js";
import { assetId, assetPath } from "./context.js";
import { poll } from "./poll.js";

function feed(path) {
  const followers = [];
  let latest;
  const refresh = poll(
    () => get(path),
    (answer) => {
      latest = answer;
      for (const follower of followers) follower(answer);
    },
  );
  function follow(follower) {
    followers.push(follower);
    if (latest) follower(latest);
  }
  return { refresh, follow, first: new Promise(follow) };
}

export const alarmFeed = feed("/alarms");
export const assetFeed = assetId && feed(assetPath());
