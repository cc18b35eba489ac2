// The one box that follows the pointer.

import { fill } from "./dom.js";

const POINTER_GAP = 16;
const tooltip = document.getElementById("tooltip");

export function showTooltip({ clientX, clientY }, ...content) {
  fill(tooltip, content).hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const fitsRight = clientX + POINTER_GAP + width < document.documentElement.clientWidth;
  tooltip.style.left = `${Math.max(0, fitsRight ? clientX + POINTER_GAP : clientX - POINTER_GAP - width)}px`;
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
