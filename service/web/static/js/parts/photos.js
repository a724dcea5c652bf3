// Showing the photos of a reading or a remark.

import { apiUrl } from "../core/api.js";
import { assetPath } from "../core/context.js";
import { h } from "../core/view.js";
import { button, openDialog } from "../core/widgets.js";

/** A dialog with nothing to fill in. */
export function showOver(title, content, className) {
  function withHeading(element) {
    const close = button("Close", () => element.close());
    return h("div.stack", h("div.spread", h("h2", title), close), content);
  }
  openDialog(title, withHeading, className);
}

export function showPhoto(title, src) {
  const download = h("a", { href: src, download: "" }, "Download");
  showOver(title, [h("img", { src, alt: title }), download], "photo");
}

/** Small pictures that open large. `noted` is an inspection or a remark. */
export function thumbnails({ photos = [], position }, assetId) {
  const thumbnail = ({ id }, index) => {
    const src = apiUrl(`${assetPath(assetId)}/photos/${id}`);
    const alt = `Photo ${index + 1} of ${position}`;
    return button(h("img", { src, alt, loading: "lazy" }), () => showPhoto(alt, src), {
      key: id,
      class: "thumbnail",
    });
  };
  return photos.length > 0 && h("div.thumbnails", photos.map(thumbnail));
}
