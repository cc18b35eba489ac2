// A section's page. Each topic shows the two directions side by side.

import { settingGroups, warningGroups } from "./assumptions.js";
import { candidateCharts } from "./candidates.js";
import { graphControls, timetableSwitch } from "./controls.js";
import { report } from "./data.js";
import { badge, figures, html, key, part, remark } from "./dom.js";
import { conflictsOf, movesOf, otherWarnings, waitsOf, warningsOf } from "./findings.js";
import { Graph } from "./graph.js";
import { idleKey, idleMap } from "./idle.js";
import { methodsOf } from "./methods.js";
import { sectionLink, spareFigure, statusBadge } from "./network.js";
import { sensitivityOf } from "./sensitivity.js";
import { layerSwatch } from "./times.js";
import { View } from "./view.js";
import { figure, percent, say, signed, trackTitle } from "./words.js";

function navigation(number) {
  const neighbour = (step, rel, label) => {
    const section = report.sections[number + step];
    return section && sectionLink(section.name, label(section.name), { rel });
  };
  return html(
    "nav",
    {},
    html("a", { href: "#" }, `← ${say("section.back")}`),
    neighbour(-1, "prev", (name) => `‹ ${name}`),
    neighbour(1, "next", (name) => `${name} ›`),
  );
}

function trackFacts({ figures: row }) {
  const facts = [
    row.window_minutes > 0 && say("section.window", { minutes: figure(row.window_minutes), start: row.window_start }),
    say("section.idle", { before: percent(row.idle_before), after: percent(row.idle_after) }),
    row.base_journey_minutes !== null && say("section.journey", { minutes: Math.round(row.base_journey_minutes) }),
    row.ruler_source && say(`ruler.${row.ruler_source}`),
  ];
  return remark(facts.filter(Boolean).join(" · "));
}

function trackSummary(track) {
  const { figures: row, change } = track;
  const layers = Object.keys(report.palette.layers).map((layer) =>
    key(layerSwatch(layer), `${say(`layer.${layer}`)} ${row[layer]}`),
  );
  return [
    figures([
      [say("column.capacity"), figure(row.capacity), change ? say("section.change", { change: signed(change) }) : null],
      [say("column.published"), figure(row.published)],
      [say("column.spare"), spareFigure(row.spare)],
      [
        say("column.ceiling"),
        [figure(row.ceiling), row.capacity === row.ceiling && badge(say("section.optimal"), "gain")],
      ],
    ]),
    html("p", { class: "keys" }, layers),
    html("p", { class: "verdict" }, track.verdict),
    track.note &&
      html(
        "p",
        { class: row.spare < 0 || row.status !== "ok" ? "caution" : "remark" },
        statusBadge(row.status),
        track.note,
      ),
    trackFacts(track),
  ];
}

export function sectionPage(number, section) {
  const { tracks } = section;
  const view = new View();
  const sideBySide = (show) =>
    html(
      "div",
      { class: "directions" },
      tracks.map((track) => html("div", { class: "card" }, html("h3", {}, trackTitle(track)), show(track, view))),
    );
  const topic = (id, show, ...before) => part(id, say(`${id}.title`), say(`${id}.lead`), before, sideBySide(show));
  const graphs = tracks.map((track) => new Graph(section, track, view).node);
  const hasSensitivity = tracks.some((track) => track.sensitivity.length > 0);
  return [
    html(
      "div",
      { class: "heading" },
      navigation(number),
      html("h1", { tabindex: -1 }, section.name),
      html("p", { class: "headline" }, section.headline),
      section.failures.map((text) => html("p", { class: "caution" }, text)),
    ),
    sideBySide(trackSummary),
    part(
      "graphs",
      say("graph.title"),
      `${say("graph.lead")} ${say("graph.keys")}`,
      graphControls(view, tracks),
      graphs,
    ),
    topic("idle", idleMap, html("div", { class: "toolbar" }, timetableSwitch(view), idleKey())),
    hasSensitivity && topic("sensitivity", sensitivityOf),
    topic("waits", waitsOf),
    topic("moves", movesOf),
    topic("conflicts", conflictsOf),
    topic("candidates", candidateCharts),
    tracks.some((track) => track.methods.length > 0) && topic("methods", methodsOf),
    section.settings.length > 0 && part("overrides", say("section.overrides"), null, settingGroups(section.settings)),
    (section.warnings.length > 0 || tracks.some((track) => otherWarnings(track).length > 0)) &&
      part(
        "section-warnings",
        say("warnings.title"),
        null,
        section.warnings.length > 0 && html("div", { class: "card" }, warningGroups(section.warnings)),
        sideBySide(warningsOf),
      ),
    !hasSensitivity && remark(say("sensitivity.none")),
  ];
}
