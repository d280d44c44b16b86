// Every profile's true and permitted speed in one plot.

const { runs, route, end_s: end } = await loadData();
for (const run of runs) Object.assign(run, { curves: curvesOf(run.curves), style: `profile-${run.number % 6}` });

const endsAlike = (a, b) => Math.abs(a.curves.position_m.at(end) - b.curves.position_m.at(end)) < 2;
const lineOf = (run, name, style) => ({ run, trip: run.curves.position_m, curve: run.curves[name], style });
const lines = [
  ...runs.map((run) => lineOf(run, "permitted_kmh", `${run.style} dashed`)),
  ...runs.map((run, n) => {
    const drawnOverIt = runs.slice(n + 1).filter((later) => endsAlike(run, later)).length;
    return { ...lineOf(run, "true_speed_kmh", run.style), width: 1.8 + 2.6 * Math.min(drawnOverIt, 3) };
  }),
];

// Each train reaches a signal at its own time, so the route is drawn over distance only.
const overDistance = (draw) => (view, y) => (view.axis.unit === "m" ? draw(view, y) : []);
const signals = signalLane(null, route.signals);
const lanes = [
  ...(route.signals.length ? [{ ...signals, draw: overDistance(signals.draw) }] : []),
  curveLane(term("km/h"), 340, lines, 20, overDistance(routeShapes(null, route))),
];

function read(x, axis) {
  const cells = runs.map(({ profile, curves, style }) => {
    const time = axis.unit === "s" ? x : curves.position_m.reaches(x);
    const speeds = [curves.true_speed_kmh, curves.permitted_kmh].map((curve) => number(curve.at(time)));
    return [profile, Number.isNaN(time) ? tr("not reached") : speeds.join(" / "), style];
  });
  return [axis.unit === "s" ? [tr("Time"), number(x, 1, "s")] : [tr("Position"), number(x, 0, "m")], ...cells];
}

const axes = axesFor(runs.map((run) => run.curves.position_m), end, route.signals);
const plot = new Plot(document.getElementById("speeds"), axes, lanes, read);
plot.point((plot.from + plot.to) / 2);
document.getElementById("profiles").addEventListener("input", ({ target }) => {
  for (const line of lines) if (line.run.number === +target.dataset.run) line.hidden = !target.checked;
  plot.draw();
});
