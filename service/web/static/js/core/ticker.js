// Runs as a worker. A browser slows a hidden tab's own timers to one a minute, but not a worker's.

const TICK_MS = 2000;

setInterval(() => postMessage(null), TICK_MS);
