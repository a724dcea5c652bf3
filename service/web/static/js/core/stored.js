// Small texts that this browser keeps. Where it may store nothing, as on some kiosks, they last as
// long as the page does.

function store(name) {
  const unkept = new Map();
  return {
    get(key) {
      try {
        return unkept.has(key) ? unkept.get(key) : window[name].getItem(key);
      } catch {
        return null;
      }
    },
    keys() {
      try {
        return Object.keys(window[name]);
      } catch {
        return [];
      }
    },
    /** Null removes it. */
    set(key, text) {
      try {
        if (text === null) window[name].removeItem(key);
        else window[name].setItem(key, text);
        unkept.delete(key);
      } catch {
        unkept.set(key, text);
      }
    },
  };
}

export const inBrowser = store("localStorage");
export const inTab = store("sessionStorage");
