// Tables. One whose columns do not fit is stacked: tables.css shows each row as a labelled block.

import { h, useLayoutEffect, useMemo, useRef, useState } from "./view.js";

// Our choice, not from a source. With less than this for each column, sentences run a word or two
// to a line.
const TEXT_COLUMN_PX = 125;
const NUMBER_COLUMN_PX = 70;
// In columns; in columns, with long names broken across lines; each row a block.
const FITS = ["plain", "tight", "stacked"];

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

/**
 * The first of FITS for which there is room. That depends on the plant's names and the reader's
 * type size, so it is measured.
 */
function Rows({ leastPx, children }) {
  const box = useRef();
  const [fit, setFit] = useState(FITS[0]);
  // Remembered, since trying each fit again at every update would make the page jump.
  const neededPx = useMemo(() => ({ plain: leastPx, tight: leastPx, stacked: 0 }), [leastPx]);
  useLayoutEffect(() => {
    const place = box.current;
    function measure() {
      const [roomPx, takenPx] = [place.clientWidth, place.firstChild.offsetWidth];
      if (roomPx === 0 || matchMedia("print").matches) return;
      if (takenPx > roomPx + 1) neededPx[fit] = Math.max(neededPx[fit], takenPx);
      setFit(FITS.find((each) => neededPx[each] <= roomPx) ?? "stacked");
    }
    // A frame later, because an observer must not resize what it observes.
    let frame;
    const observer = new ResizeObserver(() => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(measure);
    });
    observer.observe(place);
    observer.observe(place.firstChild);
    measure();
    return () => {
      observer.disconnect();
      cancelAnimationFrame(frame);
    };
  }, [fit, neededPx]);
  return h("div.rows", { ref: box, class: fit }, children);
}
