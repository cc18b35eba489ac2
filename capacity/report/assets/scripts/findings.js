// The lists behind "why not more": waits, moved trains and inherited conflicts.

import { warningGroups, warningTable } from "./assumptions.js";
import { revealTrain } from "./controls.js";
import { bar, button, remark, span } from "./dom.js";
import { barColumn, numberColumn, table, textColumn } from "./table.js";
import { layerSwatch } from "./times.js";
import { exactClock, say, signed } from "./words.js";

const INHERITED = "inherited_conflict";

/** A cell whose trains can be clicked, to show them on the graph. A conflict lists several. */
function trainLink(track, view) {
  const trains = new Set(track.timetables.published.map((run) => run.train));
  const link = (train) =>
    trains.has(train) ? button(train, () => revealTrain(view, track, train), { class: "link" }) : `${train} `;
  return ({ train }) => (trains.has(train) ? [train] : train.split(", ")).map(link);
}

export function waitsOf({ waits, stations, stationTracks }) {
  if (waits.length === 0) return remark(say("waits.none"));
  const whole = Math.max(...waits.map((wait) => wait.total));
  const columns = [
    textColumn(say("column.station"), (wait) => stations[wait.station]),
    barColumn("", (wait) => bar(span("spare", 0, wait.total, whole))),
    numberColumn(say("column.wait_total"), (wait) => Math.round(wait.total / 60)),
    numberColumn(say("column.trains"), (wait) => wait.trains),
    numberColumn(say("column.wait_longest"), (wait) => Math.round(wait.longest / 60)),
    numberColumn(say("column.station_tracks"), (wait) => stationTracks[wait.station]),
  ];
  return table(columns, waits, { limit: 8, sortedBy: columns[2] });
}

export function movesOf(track, view) {
  if (track.moves.length === 0) return remark(say("moves.none"));
  const link = trainLink(track, view);
  const columns = [
    textColumn(say("column.train"), (move) => move.train, link),
    textColumn(
      say("column.layer"),
      (move) => move.layer,
      (move) => [layerSwatch(move.layer), say(`layer.${move.layer}`)],
    ),
    numberColumn(say("column.published_start"), (move) => move.published, exactClock),
    numberColumn(say("column.new_start"), (move) => move.start, exactClock),
    numberColumn(
      say("column.shift"),
      (move) => Math.abs(move.shift),
      (_, move) => signed(move.shift / 60),
    ),
    numberColumn(say("column.longer"), (move) => move.longer / 60, signed),
  ];
  return table(columns, track.moves, { limit: 8, sortedBy: columns[4] });
}

export function conflictsOf(track, view) {
  const conflicts = track.warnings.find((group) => group.kind === INHERITED);
  return conflicts ? warningTable(conflicts, trainLink(track, view)) : remark(say("conflicts.none"));
}

export const otherWarnings = (track) => track.warnings.filter((group) => group.kind !== INHERITED);

export function warningsOf(track, view) {
  const groups = otherWarnings(track);
  return groups.length > 0 ? warningGroups(groups, trainLink(track, view)) : remark(say("warnings.none"));
}
