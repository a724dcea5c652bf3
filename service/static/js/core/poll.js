// Keeping a page live, and telling the frame when that fails.

import { Problem } from "./api.js";

// After a slow answer the next question waits longer, so that open pages cannot swamp the service.
const REST_FACTOR = 4;
const LONGEST_REST_MS = 10_000;

/** The Problem of each poll that is failing now. */
export const failures = new Map();

/**
 * Call `show(await load())` now and then every `everyMs` while the page is visible.
 * The function returned does so at once, and an answer that it overtakes is dropped.
 */
export function poll(load, show, everyMs = 1000) {
  let timer;
  let latest = 0;

  async function refresh() {
    clearTimeout(timer);
    const turn = ++latest;
    const startMs = performance.now();
    try {
      const answer = await load();
      if (turn !== latest) return;
      failures.delete(refresh);
      show(answer);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      if (turn === latest) failures.set(refresh, error);
    } finally {
      const restMs = Math.min(REST_FACTOR * (performance.now() - startMs), LONGEST_REST_MS);
      const waitMs = failures.has(refresh) ? Math.min(everyMs, 2000) : everyMs;
      if (turn === latest) timer = setTimeout(whenVisible, Math.max(waitMs, restMs));
    }
  }

  function whenVisible() {
    if (!document.hidden) refresh();
  }

  document.addEventListener("visibilitychange", whenVisible);
  queueMicrotask(refresh);
  return refresh;
}
