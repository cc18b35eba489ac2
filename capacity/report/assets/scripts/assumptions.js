// What the figures rest on: the settings, how trains were sorted, and the warnings.

import { report } from "./data.js";
import { html, part, remark } from "./dom.js";
import { numberColumn, table, textColumn } from "./table.js";
import { exactClock, nameOf, say } from "./words.js";

const pairList = (pairs) =>
  html(
    "dl",
    { class: "pairs" },
    pairs.map(([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value))),
  );

/** Groups of labelled values, from [title, [[label, value], ...]]. */
export const settingGroups = (groups) =>
  html(
    "div",
    { class: "card settings" },
    groups.map(([title, pairs]) => html("div", {}, html("h3", {}, title), pairList(pairs))),
  );

export function assumptionsPart() {
  const points = report.assumptions.map((text) => html("li", {}, text));
  return part(
    "assumptions",
    say("assumptions.title"),
    say("assumptions.lead"),
    points.length > 0 && html("ul", { class: "points" }, points),
    settingGroups(report.settings),
  );
}

/** One group of warnings. Columns that no row fills are left out. */
export function warningTable({ count, rows }, showTrain = (row) => row.train) {
  const columns = [
    rows.some((row) => row.time_s !== null) && numberColumn(say("column.time_s"), (row) => row.time_s, exactClock),
    rows.some((row) => row.train) && {
      ...textColumn(say("column.train"), (row) => row.train, showTrain),
      kind: "trains",
    },
    rows.some((row) => row.station) && textColumn(say("column.station"), (row) => row.station),
    { ...textColumn(say("column.message"), (row) => row.message), kind: "prose" },
  ].filter(Boolean);
  return [
    table(columns, rows, { limit: 6 }),
    count > rows.length && remark(say("warnings.more", { count: count - rows.length })),
  ];
}

export const warningGroups = (groups, showTrain) =>
  groups.map((group) =>
    html(
      "details",
      {},
      html("summary", {}, nameOf("notice", group.kind), html("span", { class: "count" }, group.count)),
      warningTable(group, showTrain),
    ),
  );

export const networkWarningsPart = () =>
  report.warnings.length > 0 &&
  part("warnings", say("warnings.title"), null, html("div", { class: "card" }, warningGroups(report.warnings)));
