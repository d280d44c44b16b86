// Joins the tape and the timeline of a cassette's or a capture's page.

const data = await loadData();
const curves = curvesOf(data.curves);
const entries = entriesOf(data.timeline);
let pickedTime = NaN;
const tape = speedTape(data, curves, entries, pick, () => pickedTime);
const timeline = new Timeline(document.getElementById("timeline"), entries, curves.position_m, pick);

function pick(index) {
  const entry = entries[index];
  pickedTime = entry.time;
  tape.pin((axis) => atTime(axis, curves.position_m, entry.time));
  timeline.select(entry);
  const picked = tape.section.querySelector(".picked");
  picked.hidden = false;
  picked.firstElementChild.textContent = `${number(entry.time, 1, "s")}: ${entry.text}.`;
}

const opening = entries.find((entry) => entry.kind === "finding");
if (opening) pick(opening.index);
