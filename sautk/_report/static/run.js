// Joins the parts of a run's page: an event picked in one is shown in all.

const data = await loadData();
const curves = curvesOf(data.curves);
const entries = entriesOf(data.timeline);
const trip = curves.position_m;
let pickedTime = NaN;
const tape = speedTape(data, curves, entries, pick, () => pickedTime);
const buses = busPlot(data);
const timeline = new Timeline(document.getElementById("timeline"), entries, trip, pick);
const frames = new Frames(document.getElementById("frames"), data.frames);
const sequence = new Sequence(document.getElementById("sequence"), data.sequence, entries);

function pick(index) {
  const entry = entries[index];
  if (!entry) return;
  pickedTime = entry.time;
  for (const plot of [tape, buses]) plot.pin((axis) => atTime(axis, trip, entry.time));
  timeline.select(entry);
  frames.show(entry);
  sequence.show(entry);
  const picked = tape.section.querySelector(".picked");
  picked.hidden = false;
  picked.firstElementChild.textContent = `${number(entry.time, 1, "s")}: ${entry.text}.`;
}

function locate() {
  const { time } = frames.entry;
  tape.setAxis("time");
  tape.show(time - 30, time + 30);
  tape.section.scrollIntoView();
}

frames.section.querySelector("[data-locate]").addEventListener("click", locate);
for (const button of document.querySelectorAll("[data-entry]")) {
  button.addEventListener("click", () => {
    pick(+button.dataset.entry);
    if (frames.entry) locate();
  });
}

const firstOf = (group) => entries.find((entry) => entry.group === group && entry.label);
const firstBraking = entries.find((entry) => entry.kind.endsWith("_brake"));
const opening = firstOf("check") ?? firstOf("code") ?? firstOf("fault") ?? firstBraking ?? entries.at(-1);
if (opening) pick(opening.index);
