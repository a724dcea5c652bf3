// The one place where a path of the service becomes an address. Behind a proxy the service may
// stand at a sub-path, which this script learns from its own address. Everywhere else write paths
// from the service's root, such as "/alarms": h(), call() and goTo() pass them through here.

/** Empty, or the sub-path without a slash at its end. */
export const basePath = new URL("../../..", import.meta.url).pathname.slice(0, -1);

// A path that begins with two slashes would name another host.
const start = (path) => (!basePath && /^\/[/\\\s]/.test(path) ? location.origin : basePath);

export const address = (path) => (path.startsWith("/") ? start(path) + path : path);
export const isAt = (path) => location.pathname === basePath + path;
export const goTo = (path) => location.assign(address(path));

/** Change these parameters of the page's address, and keep the others. Null removes one. */
export function setParameters(changes) {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value == null) url.searchParams.delete(name);
    else url.searchParams.set(name, value);
  }
  // A colon needs no escape here, and a time is easier to read with it.
  url.search = url.search.replaceAll("%3A", ":");
  history.replaceState(null, "", url);
}

export const replaceWith = (path) => location.replace(address(path));
