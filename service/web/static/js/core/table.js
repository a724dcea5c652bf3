// Tables. One whose columns do not fit is stacked: tables.css shows each row as a labelled block.

import { h, useLayoutEffect, useRef, useState } from "./view.js";

// Ours. With less than this for each column, sentences run a word or two to a line.
const TEXT_COLUMN_PX = 125;
const NUMBER_COLUMN_PX = 70;

export const row = (attributes, ...cells) => ({ attributes, cells });

/**
 * `rows` are made by `row`, and the first cell names its row. A heading may start with "!", for the
 * column that comes next when stacked, and then with ">", for a column of numbers.
 * [heading, more] shows more beside it.
 *
 * `matrix` names a table that is read along both axes. It scrolls sideways, and is never stacked.
 */
export function table(headings, rows, { matrix } = {}) {
  const columns = headings.map(columnOf);
  const content = tableElement(columns, rows);
  if (matrix) {
    return h("div.scroll.matrix", { role: "region", "aria-label": matrix, tabindex: 0 }, content);
  }
  const widthsPx = columns.map(({ numeric }) => (numeric ? NUMBER_COLUMN_PX : TEXT_COLUMN_PX));
  return h(Rows, { leastPx: widthsPx.reduce((sum, px) => sum + px, 0) }, content);
}

function columnOf(heading) {
  const [text, more] = [heading].flat();
  const [, leading, numeric, label] = text.match(/^(!?)(>?)(.*)$/s);
  const classes = [leading && "leading", numeric && "number"].filter(Boolean).join(" ");
  return { label, more, numeric, classes };
}

// The roles are spelt out because some browsers drop them from a table that is not drawn as one.
function tableElement(columns, rows) {
  const head = columns.map(({ label, more, classes }) =>
    h("th", { role: "columnheader", scope: "col", class: classes }, label, more),
  );
  const cell = (content, index) => {
    const { label, classes } = columns[index] ?? {};
    // An empty string would be a text node, and the cell no longer :empty.
    const shown = content === "" ? null : content;
    return h("td", { role: "cell", class: classes, "data-label": label || undefined }, [shown]);
  };
  const body = rows.map(({ attributes, cells }) =>
    h("tr", { role: "row", ...attributes }, cells.map(cell)),
  );
  return h(
    "table",
    { role: "table" },
    h("thead", { role: "rowgroup" }, h("tr", { role: "row" }, head)),
    h("tbody", { role: "rowgroup" }, body),
  );
}

/** What fits depends on the plant's names and the reader's type size, so it is measured. */
function Rows({ leastPx, children }) {
  const box = useRef();
  const [stacked, setStacked] = useState(false);
  useLayoutEffect(() => {
    const place = box.current;
    // Remembered, since trying the columns again at each update would make the page jump.
    let neededPx = leastPx;
    function fit() {
      const [roomPx, takenPx] = [place.clientWidth, place.firstChild.offsetWidth];
      if (roomPx === 0 || matchMedia("print").matches) return;
      if (takenPx > roomPx + 1) neededPx = Math.max(neededPx, takenPx);
      setStacked(roomPx < neededPx);
    }
    // A frame later, because an observer must not resize what it observes.
    let frame;
    const observer = new ResizeObserver(() => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(fit);
    });
    observer.observe(place);
    observer.observe(place.firstChild);
    fit();
    return () => {
      observer.disconnect();
      cancelAnimationFrame(frame);
    };
  }, [leastPx]);
  return h("div.rows", { ref: box, class: stacked && "stacked" }, children);
}
