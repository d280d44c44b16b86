// A search's plots: for each fault, both margins over whichever parameter is chosen.

const MARGINS = [
  { key: "margin_m", unit: "m", title: tr("Distance to a red signal, m") },
  { key: "margin_kmh", unit: "km/h", title: tr("Speed under the limit, km/h") },
];

/** Amounts lie to scale, and anything else at equal steps. */
function axisOf(key, values) {
  const names = values.every((value) => typeof value === "number") ? null : values.map(String);
  const [first, last] = names ? [0, names.length - 1] : [values[0], values.at(-1)];
  const edge = names ? 0.5 : (last - first) / 30;
  const place = (run) => (names ? names.indexOf(String(run.at[key])) : run.at[key]);
  return { key, names, place, unit: "", least: first - edge, greatest: last + edge, finest: edge };
}

function marginLane({ key, unit }, runs) {
  const margins = runs.map((run) => run[key]);
  const range = { curve: { least: Math.min(...margins), greatest: Math.max(...margins) }, hidden: true };
  return curveLane(term(unit), 130, [range], 1, (view, y) => [
    svg("line", { class: "guide red", x2: view.width, y1: y(0), y2: y(0) }),
    ...runs.filter((run) => view.axis.key in run.at).map((run) => svg("circle", {
      class: `dot ${run.hazardous ? "red" : "open"}`, cx: view.pixel(view.axis.place(run)), cy: y(run[key]), r: 3.5,
    })),
  ]);
}

const searches = await loadData();
for (const section of document.querySelectorAll("[data-search]")) {
  const { runs, values } = searches[section.dataset.search];
  const known = (margin) => runs.filter((run) => run[margin.key] !== null);
  const margins = MARGINS.filter((margin) => known(margin).length);
  // The runs come worst last, so this is the worst of the nearest.
  const read = (x, axis) => {
    const away = (run) => Math.abs(axis.place(run) - x);
    const run = runs.filter((each) => axis.key in each.at).reduce((a, b) => (away(b) <= away(a) ? b : a));
    const figures = margins.map(({ key, title }) => [title, number(run[key] ?? NaN, 1)]);
    return [[tr_in("noun", "Run"), run.run], [axis.key, String(run.at[axis.key])], ...figures];
  };
  const axes = Object.fromEntries(Object.entries(values).map(([key, each]) => [key, axisOf(key, each)]));
  new Plot(section, axes, margins.map((margin) => marginLane(margin, known(margin))), read);
}
