// What both the frame and a page follow, asked for once.

import { get } from "./api.js";
import { assetId, assetPath } from "./context.js";
import { poll, usePoll } from "./poll.js";
import { useLayoutEffect, useState } from "./view.js";

function feed(path) {
  const followers = new Set();
  let latest;
  const { refresh } = poll(
    () => get(path),
    (answer) => {
      latest = answer;
      for (const follower of followers) follower(answer);
    },
  );
  /** Returns the function that ends it. */
  function follow(follower) {
    followers.add(follower);
    if (latest) follower(latest);
    return () => followers.delete(follower);
  }
  return { refresh, follow, latest: () => latest, first: new Promise(follow) };
}

export const alarmFeed = feed("/alarms");
export const assetFeed = assetId && feed(assetPath());

/** A feed's last answer, or what `pick` takes from it; undefined before the first. */
export function useFeed({ latest, follow }, pick = (answer) => answer) {
  const [value, setValue] = useState(() => latest() && pick(latest()));
  useLayoutEffect(() => follow((answer) => setValue(pick(answer))), []);
  return value;
}

/** A poll of what changes only with the asset's forecast, as each new record makes it do. */
export function usePollWithForecast(load, inputs = []) {
  const made = useFeed(assetFeed, ({ forecast }) => forecast?.made);
  return usePoll(load, 60_000, [made, ...inputs]);
}
