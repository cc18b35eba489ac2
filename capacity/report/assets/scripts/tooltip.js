// The one box that follows the pointer.

import { fill } from "./dom.js";

const POINTER_GAP = 16;
const tooltip = document.getElementById("tooltip");

/** Show the box below the pointer, on the `side` asked for if there is room. */
export function showTooltip({ clientX, clientY }, content, side = "right") {
  fill(tooltip, content).hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const [toLeft, toRight] = [clientX - POINTER_GAP - width, clientX + POINTER_GAP];
  const goesLeft = toRight + width > document.documentElement.clientWidth || (side === "left" && toLeft >= 0);
  tooltip.style.left = `${Math.max(0, goesLeft ? toLeft : toRight)}px`;
  tooltip.style.top = `${Math.max(0, Math.min(clientY + POINTER_GAP, window.innerHeight - height - 4))}px`;
}

export function hideTooltip() {
  tooltip.hidden = true;
}

/** Attributes that explain a mark to the pointer and to a screen reader. */
export const explained = (text) => ({
  "aria-label": text,
  onpointermove: (event) => showTooltip(event, text),
  onpointerleave: hideTooltip,
});
