// Calls to the API. A refusal becomes a Problem; no answer at all is one with status 0.

import { address } from "./address.js";

const READ_TIMEOUT_MS = 60_000;

export class Problem extends Error {
  constructor(message, status = 0, faults = []) {
    super(message.charAt(0).toUpperCase() + message.slice(1));
    this.status = status;
    this.faults = faults;
  }
}

export const noAnswer = () => new Problem("The service did not answer.");
export const unreadable = (status = 200) =>
  new Problem("The service's answer could not be read.", status);

/** Parameters that are empty are left out, and a list repeats its name. */
export function apiUrl(path, parameters = {}) {
  const pairs = Object.entries(parameters)
    .flatMap(([name, value]) => [value].flat().map((item) => [name, item]))
    .filter(([, value]) => value != null && value !== "");
  return `/api/v1${path}${pairs.length ? "?" : ""}${new URLSearchParams(pairs)}`;
}

export async function call(url, options = {}) {
  let response, text;
  try {
    response = await fetch(address(url), options);
    text = await response.text();
  } catch {
    throw noAnswer();
  }
  const isJson = response.headers.get("content-type")?.includes("json");
  // Such as the sign-in page of a proxy or of a wireless network, sent in the service's place.
  if (response.ok && text && !isJson) throw noAnswer();
  let body = null;
  try {
    if (isJson && text) body = JSON.parse(text);
  } catch {
    throw unreadable(response.status);
  }
  if (response.ok) return body;
  const message = body?.detail ?? `The service answered with status ${response.status}.`;
  throw Object.assign(new Problem(message, response.status, body?.errors), { body });
}

export function get(path, parameters) {
  const signal = AbortSignal.timeout(READ_TIMEOUT_MS);
  // After Back, a browser would otherwise give the answers of the first visit.
  return call(apiUrl(path, parameters), { signal, cache: "no-store" }).catch((problem) => {
    // A slow answer is not a lost connection.
    throw signal.aborted ? new Problem("The answer is taking over a minute.", 408) : problem;
  });
}

export function post(path, body = {}) {
  const headers = { "Content-Type": "application/json" };
  return call(apiUrl(path), { method: "POST", headers, body: JSON.stringify(body) });
}
