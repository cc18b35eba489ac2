// A train graph as SVG. Looks are set by attributes, not by the style sheet, so that a saved graph stands alone.

import { DAY, HOUR, report } from "./data.js";
import { svg } from "./dom.js";
import { FONT, LABEL_SIZE, segments, textWidth } from "./frame.js";
import { clock, figure } from "./words.js";

export const { ink: INK, layers: LAYER_STYLES } = report.palette;
const TICK_MINUTES = [1, 2, 5, 10, 30, 60, 120, 180, 360];
// Train numbers and the marks on estimated times need about this many pixels a minute.
const DETAIL_SCALE = 3.2;

const rounded = (value) => Math.round(value * 10) / 10;
const outline = (lines) =>
  lines.map((line) => `M${line.map(({ x, y }) => `${rounded(x)} ${rounded(y)}`).join("L")}`).join("");
const halo = { stroke: "#fff", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };

export const hatching = (id) =>
  svg(
    "pattern",
    { id, width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
    svg("rect", { width: 6, height: 6, fill: INK.window }),
    svg("rect", { width: 1.2, height: 6, fill: INK.hatch }),
  );

function ticks({ view, pixelsPerSecond }, leastGap) {
  const step = 60 * (TICK_MINUTES.find((minutes) => minutes * 60 * pixelsPerSecond >= leastGap) ?? 720);
  const first = Math.ceil(view.start / step);
  const count = Math.floor((view.start + view.span) / step) - first + 1;
  return Array.from({ length: count }, (_, index) => (first + index) * step);
}

function timeGrid(frame) {
  const rules = (times, stroke) =>
    svg("path", { stroke, d: times.map((time) => `M${rounded(frame.x(time))} ${frame.top}V${frame.bottom}`).join("") });
  const fine = ticks(frame, 14);
  const label = (time) => (time === DAY && frame.view.start === 0 ? "24:00" : clock(time));
  const labels = (y) => ticks(frame, 46).map((time) => svg("text", { x: rounded(frame.x(time)), y }, label(time)));
  return [
    rules(fine, INK.faint),
    rules(
      fine.filter((time) => time % HOUR === 0),
      INK.grid,
    ),
    rules(
      fine.filter((time) => time % DAY === 0),
      INK.muted,
    ),
    svg(
      "g",
      { class: "times", fill: INK.muted, "font-size": 11, "text-anchor": "middle" },
      labels(frame.top - 11),
      labels(frame.bottom + 19),
    ),
  ];
}

function stationGrid(track, frame) {
  const { left, right } = frame;
  return track.stations.map((name, station) => {
    const [y, labelY] = [rounded(frame.levels[station]), rounded(frame.labelLevels[station])];
    const line = `M${left - 19} ${labelY}h4L${left - 4} ${y}H${right + 2}L${right + 10} ${labelY}`;
    return svg(
      "g",
      { class: "station" },
      svg("path", { d: line, stroke: INK.station, fill: "none" }),
      svg("text", { x: left - 23, y: labelY + 4, "text-anchor": "end" }, frame.labels[station]),
      svg("text", { x: right + 13, y: labelY + 4, fill: INK.muted, "font-size": 10 }, figure(track.km[station])),
    );
  });
}

/** A block from `start` for `length` seconds, as often as that is in view. */
function blockArea(frame, block, start, length, attributes) {
  const [one, other] = frame.levels.slice(block, block + 2);
  const size = { y: Math.min(one, other), height: Math.abs(one - other), width: length * frame.pixelsPerSecond };
  return frame
    .repeats(start, start + length)
    .map((shift) => svg("rect", { x: frame.x(start + shift), ...size, ...attributes }));
}

function backdrop({ window, bottleneck }, frame, hatchId) {
  const closed = { class: "window", fill: `url(#${hatchId})` };
  return [
    bottleneck.block !== null && blockArea(frame, bottleneck.block, frame.view.start, DAY, { fill: INK.binding }),
    window?.starts.map((start, block) => blockArea(frame, block, start, window.length, closed)),
  ];
}

/** The train's number, along the first stretch of its line that is in view and long enough. */
function numberAlong(run, line, frame) {
  const fits = ([from, to]) =>
    from.y !== to.y && from.x >= frame.left && Math.hypot(to.x - from.x, to.y - from.y) > textWidth(run.train) * 0.85;
  const stretch = segments(line).find(fits);
  if (!stretch) return null;
  const [from, to] = stretch;
  const angle = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  const transform = `translate(${rounded((from.x + to.x) / 2)} ${rounded((from.y + to.y) / 2)})rotate(${rounded(angle)})`;
  const look = { fill: LAYER_STYLES[run.layer].text, "font-size": 10, "text-anchor": "middle", ...halo };
  return svg("text", { class: "number", transform, y: -4, ...look }, run.train);
}

const estimateMarks = (run, line) =>
  line
    .filter(({ call }) => call.estimated)
    .map(({ x, y }) =>
      svg("circle", { cx: rounded(x), cy: rounded(y), r: 2, fill: "#fff", stroke: LAYER_STYLES[run.layer].colour }),
    );

function trainPath(run, lines, attributes) {
  const { colour, width } = LAYER_STYLES[run.layer];
  return svg("path", { d: outline(lines), fill: "none", stroke: colour, "stroke-width": width, ...attributes });
}

function trains(runs, frame, isFaded) {
  const detailed = frame.pixelsPerSecond * 60 >= DETAIL_SCALE;
  const layers = Object.keys(LAYER_STYLES);
  const inView = [...runs]
    .sort((one, other) => layers.indexOf(one.layer) - layers.indexOf(other.layer))
    .map((run) => [run, frame.lines(run)])
    .filter(([, lines]) => lines.length > 0);
  const named = inView.filter(([run]) => !isFaded(run) && (detailed || frame.view.query));
  return [
    inView.map(([run, lines]) =>
      trainPath(run, lines, { class: `train ${run.layer}`, "data-train": run.train, opacity: isFaded(run) && 0.18 }),
    ),
    named.map(([run, lines]) => lines.map((line) => [estimateMarks(run, line), numberAlong(run, line, frame)])),
  ];
}

/** A run picked out from the rest. */
export function highlight(run, frame) {
  const lines = frame.lines(run);
  return [
    trainPath(run, lines, { stroke: "#fff", "stroke-width": 8 }),
    trainPath(run, lines, { stroke: INK.text, "stroke-width": 4.6 }),
    trainPath(run, lines, { "stroke-width": 2.8 }),
    lines.map((line) => [estimateMarks(run, line), numberAlong(run, line, frame)]),
  ];
}

/** The chosen train, with its path in the other timetable dashed. Base trains of the two are not the same trains. */
function chosenTrain(track, frame) {
  const { view } = frame;
  const isChosen = (run) => run.train === view.chosenOn(track);
  const other = track.timetables[view.timetable === "saturated" ? "published" : "saturated"];
  return [
    other
      .filter((run) => isChosen(run) && run.layer !== "base")
      .map((run) => trainPath(run, frame.lines(run), { stroke: INK.text, "stroke-dasharray": "5 4" })),
    view
      .runsOn(track)
      .filter(isChosen)
      .map((run) => highlight(run, frame)),
  ];
}

export const canvas = (width, height, ...children) =>
  svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, "font-size": LABEL_SIZE, fill: INK.text },
    children,
  );

/** The graph's SVG. Its last child is an empty group, clipped to the plot, for whatever the pointer is on. */
export function drawGraph(track, frame) {
  const { view, left, right, height } = frame;
  const [clipId, hatchId] = [`plot-${track.direction}`, `hatch-${track.direction}`];
  const clipped = (...children) => svg("g", { "clip-path": `url(#${clipId})`, "stroke-linejoin": "round" }, children);
  const plot = svg("clipPath", { id: clipId }, svg("rect", { x: left, width: right - left, height }));
  return canvas(
    frame.width,
    height,
    svg("defs", {}, plot, hatching(hatchId)),
    clipped(backdrop(track, frame, hatchId)),
    timeGrid(frame),
    stationGrid(track, frame),
    svg(
      "text",
      { x: frame.width - 4, y: frame.top - 11, fill: INK.muted, "font-size": 10, "text-anchor": "end" },
      "km",
    ),
    clipped(
      trains(view.runsOn(track), frame, (run) => !view.matches(run)),
      chosenTrain(track, frame),
    ),
    clipped(),
  );
}
