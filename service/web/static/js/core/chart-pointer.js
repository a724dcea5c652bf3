// The cursor of a chart, and the drag that zooms it, by mouse, pen, finger or keyboard.
// Places are shares of the plot's width, so charts of one range can share them.

import { useRef, useState } from "./view.js";

// A shorter drag is a click or a tap.
const LEAST_DRAG_PX = 12;
// So far down the plot, the pointer still counts as on the row of marks above it.
const MARKS_REACH_PX = 10;
const KEY_STEPS = { ArrowLeft: -0.01, ArrowRight: 0.01, Home: -1, End: 1 };

const clamped = (share) => Math.min(Math.max(share, 0), 1);

/**
 * [cursor, setCursor], to give to all the charts that move together. The cursor is null, or
 * { chart, share, onMarks, dragFrom }, where `dragFrom` is a share for as long as a drag lasts.
 */
export const useCursor = () => useState(null);

/**
 * Handlers for the element of `chart`. `plotBox()` is its plot's place on the screen, and
 * `onDragged`, if there is one, is given the two shares in order.
 */
export function usePointer(chart, [cursor, setCursor], plotBox, onDragged) {
  const pressed = useRef(null);

  function place({ clientX, clientY }) {
    const { left, top, width } = plotBox();
    const share = clamped((clientX - left) / width);
    return { chart, share, onMarks: clientY < top + MARKS_REACH_PX, dragFrom: pressed.current };
  }

  function leave() {
    pressed.current = null;
    setCursor((now) => (now?.chart === chart ? null : now));
  }

  return {
    onpointerdown(event) {
      if (event.button !== 0) return;
      // A second finger pinches the page.
      if (!event.isPrimary) return leave();
      if (onDragged) pressed.current = place(event).share;
      event.currentTarget.setPointerCapture(event.pointerId);
      setCursor(place(event));
    },
    onpointermove: (event) => event.isPrimary && setCursor(place(event)),
    onpointerup(event) {
      const { share, dragFrom } = place(event);
      pressed.current = null;
      const draggedPx = Math.abs(share - (dragFrom ?? share)) * plotBox().width;
      if (draggedPx < LEAST_DRAG_PX) return setCursor(place(event));
      setCursor(null);
      onDragged(Math.min(share, dragFrom), Math.max(share, dragFrom));
    },
    // A finger cannot hover, so its cursor stays until the next tap.
    onpointerleave: ({ pointerType }) => pointerType === "touch" || leave(),
    // The browser cancels a touch that turns out to be a scroll.
    onpointercancel: leave,
    onblur: leave,
    onkeydown(event) {
      if (event.key === "Escape") leave();
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      if (event.key === "+" && onDragged) {
        // To half the range, with the cursor's time staying in its place.
        const share = cursor?.share ?? 0.5;
        onDragged(share / 2, (share + 1) / 2);
      }
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      const share = clamped((cursor?.share ?? 1) + KEY_STEPS[event.key]);
      setCursor({ chart, share, onMarks: true, dragFrom: null });
    },
  };
}
