// Every page of an asset begins with what to do next on it.

import { assetFeed, useFeed } from "./core/feeds.js";
import { mount } from "./core/view.js";
import { lead, nextAction } from "./parts/next-action.js";

function AssetLead() {
  const asset = useFeed(assetFeed);
  return asset && lead(nextAction(asset));
}

mount(document.getElementById("next-action"), AssetLead);
