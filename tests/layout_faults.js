// Run in a page: what a reader could not read, as a list of sentences. See tests/legibility.py.
() => {
  const SLACK_PX = 1.5;
  const LONGEST_PLAIN_WORD = 14;
  const FEWEST_WORDS_OF_A_SENTENCE = 6;
  const FEWEST_LETTERS_TO_A_LINE = 10;
  const CONTROLS = "input, select, textarea, button, img, canvas";
  const faults = new Set();
  const styles = new Map();
  const style = (element) =>
    styles.get(element) ?? styles.set(element, getComputedStyle(element)).get(element);
  const nameOf = (element) => [element.localName, ...element.classList].join(".");
  const quoted = (node) =>
    node instanceof Text
      ? `“${node.data.trim().slice(0, 40)}” in ${nameOf(node.parentElement)}`
      : nameOf(node);
  function lineage(element) {
    return element === document.body ? [] : [element, ...lineage(element.parentElement)];
  }
  function linesOf(text, start = 0, end = text.length) {
    const range = new Range();
    range.setStart(text, start);
    range.setEnd(text, end);
    return [...range.getClientRects()].filter((line) => line.width > 0);
  }
  const lineCount = (lines) => new Set(lines.map((line) => Math.round(line.top))).size;

  // What is for screen readers alone is clipped to nothing, and the skip link waits off the screen.
  const isShown = (element) =>
    element.checkVisibility({ visibilityProperty: true, opacityProperty: true }) &&
    !element.closest(".skip, option") &&
    !lineage(element).some((box) => style(box).clipPath === "inset(50%)");
  const isNamedScrollBox = (box) =>
    box.matches("[role=region][tabindex='0']:is([aria-label], [aria-labelledby])");

  function checkBoxes(node, rectangle) {
    let inFlow = node instanceof Text || style(node).position !== "absolute";
    for (const box of lineage(node.parentElement)) {
      const { display, position, overflowX, overflowY } = style(box);
      if (["inline", "contents"].includes(display)) continue;
      if (isNamedScrollBox(box)) return;
      const { left, right, top, bottom } = box.getBoundingClientRect();
      const beside = rectangle.left < left - SLACK_PX || rectangle.right > right + SLACK_PX;
      const beyond = rectangle.top < top - 2 * SLACK_PX || rectangle.bottom > bottom + 2 * SLACK_PX;
      if ((beside && overflowX !== "visible") || (beyond && /hidden|clip/.test(overflowY)))
        return faults.add(`clipped: ${quoted(node)}, by ${nameOf(box)}`);
      // Text is held to its own box and what that stands in; a label may be placed beside its mark.
      if (beside && inFlow) return faults.add(`out of its box: ${quoted(node)}, of ${nameOf(box)}`);
      if (["absolute", "fixed"].includes(position)) inFlow = false;
    }
    const { left, right } = rectangle;
    if (left + scrollX < -SLACK_PX || right + scrollX > screenPx + SLACK_PX)
      faults.add(`off the screen: ${quoted(node)}`);
  }

  function checkWrapping(text, lines) {
    const words = [...text.data.matchAll(/\S+/g)];
    const isSqueezed = text.data.trim().length / lineCount(lines) < FEWEST_LETTERS_TO_A_LINE;
    // Its first and last lines may be shared with other text.
    if (words.length >= FEWEST_WORDS_OF_A_SENTENCE && isSqueezed && lineCount(lines) > 3)
      faults.add(`a word to a line: ${quoted(text)}`);
    for (const { 0: word, index } of words) {
      const isPlain = word.length <= LONGEST_PLAIN_WORD && /^[\p{L}\d.,:]+$/u.test(word);
      if (isPlain && lineCount(linesOf(text, index, index + word.length)) > 1)
        faults.add(`a broken word: “${word}” of ${quoted(text)}`);
    }
  }

  // Dialogs, bars and a matrix's first column lie over the rest on purpose, and what is scrolled
  // out of its box is not drawn.
  const layerOf = (element) =>
    lineage(element).find(
      (box) => ["fixed", "sticky"].includes(style(box).position) || isNamedScrollBox(box),
    );

  function checkOverprint(printed) {
    printed.sort((a, b) => a.top - b.top);
    printed.forEach((a, index) => {
      for (let next = index + 1; printed[next]?.top < a.bottom; next++) {
        const b = printed[next];
        const sharedPx = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        if (a.node !== b.node && a.layer === b.layer && sharedPx > SLACK_PX)
          faults.add(`overprinted: ${quoted(a.node)} and ${quoted(b.node)}`);
      }
    });
  }

  const { clientWidth: screenPx, scrollWidth: pagePx } = document.documentElement;
  if (pagePx > screenPx) faults.add(`too wide: the page takes ${pagePx} px`);

  const printed = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (!node.data.trim() || !isShown(node.parentElement)) continue;
    // Without the spaces at its ends, which may hang past the end of a line.
    const lines = linesOf(node, node.data.search(/\S/), node.data.trimEnd().length);
    const layer = layerOf(node.parentElement);
    const hangs = style(node.parentElement).whiteSpace === "pre-wrap";
    for (const { left, right, top, bottom, height } of lines) {
      const spacePx = hangs ? height : 0;
      checkBoxes(node, { left, right: right - spacePx, top, bottom });
      // Letters fill about the middle half of a line's height.
      printed.push({
        node,
        layer,
        left,
        right,
        top: top + height / 4,
        bottom: bottom - height / 4,
      });
    }
    if (lines.length > 1) checkWrapping(node, lines);
  }
  for (const control of [...document.querySelectorAll(CONTROLS)].filter(isShown))
    checkBoxes(control, control.getBoundingClientRect());
  checkOverprint(printed);
  return [...faults];
};
