// Getting a saved round to the service exactly once, over a connection that comes and goes.
//
// Saving puts `sending` in the draft: { body, names, author }, where `names` has the entry of each
// item of `body`. From then on every try sends the same body, which the service stores only once.
// `triedMs` is set just before the first: after that the round may be stored though no answer came,
// so it can no longer be changed. The answer is kept as `sending.saved`, and then the photos follow
// one by one. `sending.hindrance` says why it waits, and `refusal` why the service sent it back.

import { Problem, apiUrl, call } from "../core/api.js";
import { assetPath, nowMs } from "../core/context.js";
import { counted } from "../core/units.js";
import { toast } from "../core/widgets.js";
import { queriedText } from "../parts/doubts.js";
import { allDrafts, discardDraft, photosOf, readDraft, writeDraft } from "./drafts.js";
import { forgetFile, readFile } from "./photo-files.js";

const RETRY_MS = 3000;
const CHECK_TIMEOUT_MS = 10_000;
const SEND_TIMEOUT_MS = 120_000;
const underWay = new Set();

/** By asset, what to do with the news that its round is stored, in place of a toast. */
export const whenStored = new Map();

export const positionOf = (name) => name.slice(name.indexOf("/") + 1);

/** Whether trying again is no use. A proxy's 404 or 502, like a lapsed sign-in, may pass. */
export const isRefusal = ({ status, body }) =>
  status === 413 || (Boolean(body) && [404, 422].includes(status));

/** The API counts the entries sent; the fitter knows them by position. */
export const byPosition = (message, names) =>
  message.replace(/\[(\d+)\]\.\w+/g, (_, index) => positionOf(names[index]));

async function send(path, parameters, body, timeoutMs) {
  const isFile = body instanceof Blob;
  const answer = await call(apiUrl(path, parameters), {
    method: "POST",
    headers: { "Content-Type": isFile ? body.type : "application/json" },
    body: isFile ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(timeoutMs),
  });
  // A guest network's own sign-in page answers anything with 200.
  if (!answer) throw new Problem("The service did not answer.");
  return answer;
}

/** The doubts about a round, each with the `index` of its reading. Nothing is stored. */
export async function checkRound(assetId, body) {
  const path = `${assetPath(assetId)}/inspections/check`;
  return (await send(path, {}, body, CHECK_TIMEOUT_MS)).queries;
}

/** Change the draft as it is now, unless another tab has taken it back or finished it meanwhile. */
function amend(assetId, { startedMs, sending }, change) {
  const draft = readDraft(assetId);
  const isSame = JSON.stringify(draft?.sending?.body) === JSON.stringify(sending.body);
  if (!isSame || draft.startedMs !== startedMs) return null;
  change(draft);
  writeDraft(assetId, draft);
  return draft;
}

async function sendReadings(assetId, draft) {
  const { body } = draft.sending;
  // While not even this gets through, the round stays open to changes.
  if (draft.sending.hindrance) await checkRound(assetId, body);
  const tried = amend(assetId, draft, (now) => (now.triedMs ??= nowMs()));
  if (!tried) return null;
  const query = { all_ids: true, first_sent: new Date(tried.triedMs).toISOString() };
  const saved = await send(`${assetPath(assetId)}/inspections`, query, body, SEND_TIMEOUT_MS);
  return amend(assetId, draft, ({ sending }) => {
    sending.saved ??= { ...saved, isRepeat: Boolean(draft.triedMs) };
    sending.hindrance = null;
  });
}

async function sendPhotos(assetId, draft) {
  const { names, saved, author } = draft.sending;
  // The body has its readings first, and then its remarks.
  const subjects = [
    ...saved.records.map((id) => `records/${id}`),
    ...saved.remarks.map((id) => `remarks/${id}`),
  ];
  for (const [index, name] of names.entries()) {
    for (const { key } of draft.entries[name].photos.filter(isWaiting)) {
      const path = `${assetPath(assetId)}/${subjects[index]}/photos`;
      const file = await readFile(key);
      let outcome = file ? { sent: true } : { refusal: "This browser no longer has the file." };
      try {
        if (file) await send(path, { author }, file, SEND_TIMEOUT_MS);
      } catch (problem) {
        if (!isRefusal(problem)) throw problem;
        outcome = { refusal: problem.message };
      }
      const mark = (now) => {
        Object.assign(
          photosOf(now).find((photo) => photo.key === key),
          outcome,
        );
        now.sending.hindrance = null;
      };
      if (!amend(assetId, draft, mark)) return;
      if (outcome.sent) await forgetFile(key);
    }
  }
}

const isWaiting = ({ sent, refusal }) => !sent && !refusal;

function news(draft) {
  const { saved } = draft.sending;
  const photos = photosOf(draft).length;
  const counts = [
    // After a lost answer, the readings that are "already stored" are this round's own.
    [saved.isRepeat ? saved.records.length : saved.ids.length, "reading"],
    [saved.remarks.length, "remark"],
    [photos, "photo"],
  ].filter(([count]) => count);
  const listed = new Intl.ListFormat("en-GB").format(counts.map((pair) => counted(...pair)));
  const known = !saved.isRepeat && saved.already_stored;
  return [
    counts.length > 0 && `Saved ${listed}.${queriedText(saved)}`,
    known && `${counted(known, "reading")} ${known > 1 ? "were" : "was"} already on record.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** One try. What comes of it shows in the draft, which is gone once everything is stored. */
export async function sendRound(assetId) {
  const draft = readDraft(assetId);
  if (!draft?.sending || underWay.has(assetId)) return;
  underWay.add(assetId);
  try {
    const stored = draft.sending.saved ? draft : await sendReadings(assetId, draft);
    if (!stored) return;
    await sendPhotos(assetId, stored);
    const after = readDraft(assetId);
    if (!after?.sending?.saved || !photosOf(after).every(({ sent }) => sent)) return;
    const tell = whenStored.get(assetId) ?? ((text) => toast(`${assetId}: ${text}`));
    tell(news(after));
    discardDraft(assetId);
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    amend(assetId, draft, (now) => {
      if (isRefusal(problem)) {
        now.refusal = `Nothing was saved. ${byPosition(problem.message, now.sending.names)}`;
        // An earlier try, whose answer was lost, may still have been stored.
        Object.assign(now, { sending: null, triedMs: draft.triedMs });
      } else now.sending.hindrance = { status: problem.status, message: problem.message };
    });
  } finally {
    underWay.delete(assetId);
  }
}

/** Go on trying for as long as this page is open, for the rounds of every asset. */
export function keepSending() {
  const sendAll = () => allDrafts().forEach(([assetId]) => sendRound(assetId));
  addEventListener("online", sendAll);
  setInterval(sendAll, RETRY_MS);
  sendAll();
}

/** What to tell the fitter of a round that is saved here, and not yet whole at the service. */
export function sendingText(draft) {
  const { saved, hindrance } = draft.sending;
  const waiting = photosOf(draft).filter(isWaiting).length;
  const refused = photosOf(draft).filter(({ refusal }) => refusal).length;
  const start = saved ? "The round is saved. " : "";
  if (saved && !waiting && refused)
    return `${start}${counted(refused, "photo")} could not be stored.`;
  if (!hindrance) return saved ? `${start}Sending ${counted(waiting, "photo")}…` : "Sending…";
  const what = saved ? counted(waiting, "photo") : "the round";
  const [cause, when] = {
    0: ["No connection.", "when the connection is back"],
    401: ["You are signed out.", "once you have signed in"],
  }[hindrance.status] ?? [hindrance.message.replace(/\.?$/, "."), "as soon as it can"];
  return `${start}${cause} This browser keeps ${what}, and sends ${saved && waiting > 1 ? "them" : "it"} ${when}.`;
}
