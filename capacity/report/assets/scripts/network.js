// The first page: every section, the fullest first.

import { assumptionsPart, networkWarningsPart } from "./assumptions.js";
import { report } from "./data.js";
import { badge, bar, figures, html, key, part, remark, span, swatch } from "./dom.js";
import { Table, barColumn, numberColumn, table, textColumn } from "./table.js";
import { NO_VALUE, figure, percent, say, signed } from "./words.js";

export const SECTION_PARAMETER = "section";

export const sectionLink = (name, label = name, attributes = {}) =>
  html("a", { href: `#${SECTION_PARAMETER}=${encodeURIComponent(name)}`, ...attributes }, label);

/** A signed figure in the colour of its sign. */
export function gainOrLoss(value) {
  const tone = value > 0 ? "gain" : value < 0 ? "loss" : "level";
  return html("span", { class: tone }, signed(value));
}

export const spareFigure = (spare) => html("span", { class: spare < 0 && "loss" }, figure(spare));

export const statusBadge = (status) => status !== "ok" && badge(say(`status.${status}`), status);

export function capacityBar({ spare, capacity, ceiling }, whole) {
  if (capacity === null) return bar();
  // A published train with no partner the other way takes a pair's room too.
  const taken = capacity - spare;
  return bar(
    span("headroom", 0, ceiling, whole),
    span("published", 0, Math.min(taken, capacity), whole),
    spare < 0 ? span("over", capacity, taken, whole) : span("spare", taken, capacity, whole),
  );
}

const capacityKey = () =>
  html(
    "p",
    { class: "keys" },
    key(swatch("published"), say("column.published")),
    key(swatch("spare"), say("network.spare_key")),
    report.sections.some((section) => section.spare < 0) && key(swatch("over"), say("network.over_key")),
    key(swatch("headroom"), say("column.ceiling")),
  );

function rankingColumns() {
  const whole = Math.max(...report.sections.flatMap((section) => [section.ceiling, section.capacity - section.spare]));
  const name = (section) => [sectionLink(section.name), statusBadge(section.status)];
  const change = (value, section) =>
    section.isNew ? say("network.new") : value === null ? NO_VALUE : gainOrLoss(value);
  return [
    { ...textColumn(say("column.section"), (section) => section.name, name), kind: "name" },
    numberColumn(say("column.utilisation"), (section) => section.utilisation, percent),
    barColumn(say("network.pairs_a_day"), (section) => capacityBar(section, whole)),
    numberColumn(say("column.published"), (section) => section.published),
    numberColumn(say("column.capacity"), (section) => section.capacity),
    numberColumn(say("column.spare"), (section) => section.spare, spareFigure),
    numberColumn(say("column.ceiling"), (section) => section.ceiling),
    report.previous && numberColumn(say("column.change"), (section) => section.change, change),
    textColumn(say("column.bottleneck"), (section) => section.bottleneck),
  ].filter(Boolean);
}

function rankingPart() {
  const columns = rankingColumns();
  const ranking = new Table(columns, report.sections, { sortedBy: columns[1] });
  const search = html("input", {
    type: "search",
    placeholder: say("network.search"),
    "aria-label": say("network.search"),
    oninput() {
      const wanted = search.value.trim().toLowerCase();
      ranking.filter(({ name, stations }) => [name, ...stations].some((text) => text.toLowerCase().includes(wanted)));
    },
  });
  return part(
    "ranking",
    say("network.title"),
    say("network.lead"),
    html("div", { class: "card" }, html("div", { class: "toolbar" }, search, capacityKey()), ranking.node),
    report.previous && remark(report.previous),
  );
}

function unauditedPart() {
  const columns = [
    { ...textColumn(say("column.section"), (row) => row.section), kind: "name" },
    textColumn(say("column.direction"), (row) => row.directions),
    textColumn(
      say("column.status"),
      (row) => row.status,
      (row) => statusBadge(row.status),
    ),
    numberColumn(say("column.published_trains"), (row) => row.published),
    textColumn(say("column.reason"), (row) => row.reason),
  ];
  const list = table(columns, report.unaudited, { limit: 20 });
  return part("unaudited", say("network.unaudited"), null, html("div", { class: "card" }, list));
}

export const networkPage = () => [
  html(
    "div",
    { class: "heading" },
    html("h1", { tabindex: -1 }, say("report.title")),
    html("p", { class: "headline" }, report.headline),
    figures(report.totals),
  ),
  report.sections.length > 0 && rankingPart(),
  report.unaudited.length > 0 && unauditedPart(),
  assumptionsPart(),
  networkWarningsPart(),
];
