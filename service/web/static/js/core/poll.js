// Keeping a page live, and telling the frame when that fails.

import { Problem, unreadable } from "./api.js";
import { useEffect, useLayoutEffect, useRef, useState } from "./view.js";

// After a slow answer the next question waits longer, so that open pages cannot swamp the service.
const REST_FACTOR = 4;
const LONGEST_REST_MS = 10_000;
const RETRY_MS = 2000;
// A tab in the background still counts the alarms in its title.
const HIDDEN_MS = 30_000;
const TICK_MS = 500;

/** The Problem of each poll that is failing now. */
export const failures = new Map();

/**
 * Call `show(await load())` now and then every `everyMs`, a number or a function of the last
 * answer. `refresh` does so at once, and an answer that it overtakes is dropped.
 */
export function poll(load, show, everyMs = 1000) {
  let timer, lastAnswer;
  let latest = 0;
  let stopped = false;

  async function refresh() {
    if (stopped) return;
    clearTimeout(timer);
    const turn = ++latest;
    const startMs = performance.now();
    try {
      const answer = await load();
      if (turn !== latest) return;
      failures.delete(refresh);
      lastAnswer = answer;
      show(answer);
    } catch (error) {
      // A fault of our own leaves old values on the page too, so it counts as a failure.
      const isOurs = !(error instanceof Problem);
      if (isOurs) reportError(error);
      if (turn === latest) failures.set(refresh, isOurs ? unreadable() : error);
    } finally {
      const restMs = Math.min(REST_FACTOR * (performance.now() - startMs), LONGEST_REST_MS);
      const usualMs = everyMs instanceof Function ? everyMs(lastAnswer) : everyMs;
      const waitMs = failures.has(refresh) ? Math.min(usualMs, RETRY_MS) : usualMs;
      const hiddenMs = document.hidden ? HIDDEN_MS : 0;
      if (turn === latest) timer = setTimeout(refresh, Math.max(waitMs, restMs, hiddenMs));
    }
  }

  const refreshIfSeen = () => document.hidden || refresh();

  function stop() {
    stopped = true;
    latest += 1;
    clearTimeout(timer);
    failures.delete(refresh);
    document.removeEventListener("visibilitychange", refreshIfSeen);
  }

  document.addEventListener("visibilitychange", refreshIfSeen);
  queueMicrotask(refresh);
  return { refresh, stop };
}

/**
 * A poll for as long as a component is shown: [the last answer, refresh]. It starts anew when one
 * of the `inputs` changes, so list there whatever `load` and `everyMs` read.
 */
export function usePoll(load, everyMs = 1000, inputs = []) {
  const [answer, setAnswer] = useState();
  const running = useRef();
  useLayoutEffect(() => {
    running.current = poll(load, setAnswer, everyMs);
    return running.current.stop;
  }, inputs);
  return [answer, () => running.current.refresh()];
}

/** Draws a component anew twice a second: for the time, `failures` and stored settings. */
export function useTick() {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), TICK_MS);
    return () => clearInterval(timer);
  }, []);
}

/** What a form needs before it can be built: asked for until it comes, and then no more. */
export function whenLoaded(load) {
  return new Promise((resolve) => {
    const { stop } = poll(load, (answer) => {
      stop();
      resolve(answer);
    });
  });
}
