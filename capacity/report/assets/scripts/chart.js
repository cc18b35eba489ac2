// Small charts of train counts: dots for candidates, steps for a search's progress.

import { svg } from "./dom.js";
import { INK, canvas } from "./drawing.js";
import { explained } from "./tooltip.js";

const PLOT = { left: 36, right: 26, top: 20, bottom: 40, height: 210 };

export const extent = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];

/** About five round whole numbers that take in `low` to `high`. */
export function roundTicks(low, high) {
  const magnitude = 10 ** Math.floor(Math.log10(Math.max(1, (high - low) / 5)));
  const step = magnitude * [1, 2, 5, 10].find((size) => (high - low) / (size * magnitude) <= 5);
  const first = Math.floor(low / step);
  const count = Math.max(2, Math.ceil(high / step) - first + 1);
  return Array.from({ length: count }, (_, index) => (first + index) * step);
}

function linear(ticks, from, to) {
  const [low, high] = extent(ticks);
  return (value) => from + ((value - low) / (high - low)) * (to - from);
}

export class Chart {
  /** `across` is { title, ticks, label }; `counts` are the values that the upright axis has to reach. */
  constructor(width, across, counts) {
    const upright = roundTicks(...extent(counts));
    const [floor, right] = [PLOT.height - PLOT.bottom, width - PLOT.right];
    this.right = right;
    this.x = linear(across.ticks, PLOT.left + 8, right);
    this.y = linear(upright, floor, PLOT.top);
    const text = (x, y, anchor, label) =>
      svg("text", { x, y, "text-anchor": anchor, fill: INK.muted, "font-size": 11 }, label);
    this.node = canvas(
      width,
      PLOT.height,
      upright.map((count) => [
        this.level(count, { stroke: INK.grid }),
        text(PLOT.left - 6, this.y(count) + 4, "end", count),
      ]),
      across.ticks.map((tick) => text(this.x(tick), floor + 17, "middle", across.label(tick))),
      text((PLOT.left + right) / 2, PLOT.height - 5, "middle", across.title),
    );
    this.node.setAttribute("role", "img");
    this.node.setAttribute("aria-label", across.title);
  }

  level(count, attributes) {
    return svg("path", { d: `M${PLOT.left} ${this.y(count)}H${this.right}`, ...attributes });
  }

  reference(count, colour) {
    this.node.append(this.level(count, { stroke: colour, "stroke-width": 1.5, "stroke-dasharray": "5 3" }));
  }

  dot(across, count, explanation, attributes) {
    this.node.append(
      svg("circle", { cx: this.x(across), cy: this.y(count), ...attributes, ...explained(explanation) }),
    );
  }

  steps(points, attributes) {
    const d = points.map(
      ([across, count], index) => (index ? `H${this.x(across)}V` : `M${this.x(across)} `) + this.y(count),
    );
    this.node.append(svg("path", { d: d.join(""), fill: "none", "stroke-width": 2, ...attributes }));
  }
}
