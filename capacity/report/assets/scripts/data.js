// The figures that the page was written with. A section's detail stays packed until it is opened.

export const DAY = 86400;
export const HOUR = 3600;

export const report = JSON.parse(document.getElementById("report-data").textContent);

/** A time folded into the first day. */
export const timeOfDay = (seconds) => ((seconds % DAY) + DAY) % DAY;

export async function loadSection(number) {
  const packed = atob(document.getElementById(`section-data-${number}`).textContent);
  const bytes = Uint8Array.from(packed, (character) => character.charCodeAt(0));
  const section = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  for (const { timetables } of section.tracks) {
    for (const name of Object.keys(timetables)) timetables[name] = timetables[name].map(unpackRun);
  }
  return section;
}

// The reverse of `_pack_run` in detail.py.
function unpackRun([train, layer, first, steps, marks]) {
  let time = 0;
  const calls = [...marks].map((mark, index) => ({
    station: first + index,
    arrival: (time += steps[2 * index]),
    departure: (time += steps[2 * index + 1]),
    stops: Boolean(mark & 1),
    estimated: Boolean(mark & 2),
  }));
  return { train, layer, calls, start: calls[0].departure, end: time };
}
