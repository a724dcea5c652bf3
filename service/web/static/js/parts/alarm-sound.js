// The alarm sound: off until someone turns it on in this browser.

import { alarmFeed } from "../core/feeds.js";
import { inBrowser } from "../core/stored.js";
import { isUnacknowledged, newsOf, worstLevel } from "./alarm-standing.js";

const WANTED_KEY = "wearwatch.sound";
// Each signal's notes in Hz, and how long after it sounds again. They differ in rhythm and in pitch.
const SIGNALS = {
  critical: { notesHz: [988, 740, 988, 740, 988], repeatMs: 10_000 },
  warning: { notesHz: [587, 740], repeatMs: 30_000 },
  lost: { notesHz: [440, 330, 220], repeatMs: 60_000 },
};
const NOTE_S = 0.18;
const VOLUME = 0.3;
// A restart of the service is over sooner, and should not sound.
const LOST_AFTER_MS = 30_000;
// Audio that is allowed still takes a moment to start.
const STARTING_MS = 700;

let audio, ticker, startedMs;
let soundedMs = -Infinity;
let answeredMs = performance.now();
let sounded = new Set();
let asking = false;

const isWanted = () => inBrowser.get(WANTED_KEY) === "on";

/** "off", "on", or "blocked": a browser keeps a page silent until it has been clicked. */
export function soundState() {
  if (!isWanted()) return "off";
  const starting = performance.now() - startedMs < STARTING_MS;
  return starting || audio?.state === "running" ? "on" : "blocked";
}

function play(name) {
  soundedMs = performance.now();
  SIGNALS[name].notesHz.forEach((frequency, place) => {
    const startS = audio.currentTime + place * NOTE_S;
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    const loudness = new GainNode(audio, { gain: 0 });
    // A note that starts or ends at full volume clicks.
    loudness.gain.setTargetAtTime(VOLUME, startS, 0.005);
    loudness.gain.setTargetAtTime(0, startS + 0.7 * NOTE_S, 0.01);
    tone.connect(loudness).connect(audio.destination);
    tone.start(startS);
    tone.stop(startS + NOTE_S);
  });
}

/** At once for a new or worsened alarm, and again and again until each is acknowledged. */
function soundIfDue() {
  if (!isWanted() || audio?.state !== "running") return;
  const waiting = alarmFeed.latest()?.alarms.filter(isUnacknowledged) ?? [];
  const isNew = waiting.some((alarm) => alarm.active && !sounded.has(newsOf(alarm)));
  sounded = new Set(waiting.map(newsOf));
  const lost = performance.now() - answeredMs > LOST_AFTER_MS;
  const name = waiting.length ? (worstLevel(waiting) ?? "warning") : lost && "lost";
  if (name && (isNew || performance.now() - soundedMs >= SIGNALS[name].repeatMs)) play(name);
}

/** A hidden tab asks for the alarms seldom, unless it is the one that has to sound. */
async function tick() {
  soundIfDue();
  if (!document.hidden || asking) return;
  asking = true;
  await alarmFeed.refresh().finally(() => (asking = false));
}

function followSetting() {
  if (!isWanted()) {
    ticker?.terminate();
    ticker = null;
    return;
  }
  if (!audio) {
    [audio, startedMs] = [new AudioContext(), performance.now()];
    audio.onstatechange = soundIfDue;
  }
  ticker ??= new Worker(new URL("../core/ticker.js", import.meta.url));
  ticker.onmessage = tick;
}

/** Turning it on plays a signal, so that the loudspeaker is seen to work. */
export async function setSound(wanted) {
  inBrowser.set(WANTED_KEY, wanted ? "on" : "off");
  followSetting();
  if (!wanted) return;
  await audio.resume();
  sounded = new Set();
  soundIfDue();
  if (performance.now() - soundedMs > STARTING_MS) play("warning");
}

export function startSound() {
  followSetting();
  // Another tab may change the setting.
  addEventListener("storage", followSetting);
  for (const event of ["click", "keyup"])
    addEventListener(event, () => audio?.state === "running" || audio?.resume());
  alarmFeed.follow(() => {
    answeredMs = performance.now();
    soundIfDue();
  });
}
