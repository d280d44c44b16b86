// A run's speed tape, and the plot of its buses.

const ASPECTS = {
  green: "green",
  yellow: "yellow",
  white: "white",
  red_yellow: "red-yellow",
  red: "red",
};
const POWER_ON_S = 10;
const SPEEDS = { permitted_kmh: tr("Permitted"), true_speed_kmh: tr("True speed"), speed_kmh: tr("Measured") };
const PRESSURES = {
  main_reservoir_mpa: tr("Main res."),
  brake_pipe_mpa: tr("Brake pipe"),
  equalising_mpa: tr("Equalising"),
  cylinder_mpa: tr("Cylinder"),
};

function speedTape(data, curves, entries, pick, picked) {
  const { states, route, end_s: end } = data;
  const trip = curves.position_m;
  const spans = (state, wanted) =>
    states[state].flatMap(([time, value], n, all) => (value === wanted ? [[time, all[n + 1]?.[0] ?? end]] : []));
  const band = (state, word) => ({ spans: spans(state, true), style: state, word });
  const aspects = (title, state) => {
    const shown = new Set([...Object.keys(ASPECTS), ...states[state].map(([, value]) => value)]);
    const bands = [...shown].filter((value) => value && value !== "none").map((value) => ({
      spans: spans(state, value),
      style: ASPECTS[value] ? value : "white",
      word: term(value, ASPECTS[value]),
    }));
    return bandLane(title, trip, bands);
  };
  const marks = (title, wanted, lasting) => {
    const found = entries.filter((entry) => entry.label && wanted(entry));
    return found.length ? [markLane(title, trip, found, lasting)] : [];
  };
  // A cassette or a capture has only some of a run's curves and states.
  const held = (names) => Object.entries(names).filter(([name]) => curves[name]);
  const given = (state, lane) => (states[state].length ? [lane] : []);
  const lines = (names) => held(names).map(([name]) => ({ curve: curves[name], trip, style: name }));
  const drops = spans("epk_powered", false).filter(([from, to]) => from > 0 || to > POWER_ON_S);
  const powered = { spans: spans("epk_powered", true), style: "powered", word: tr("powered") };
  const lanes = [
    ...(route.signals.length ? [signalLane(trip, route.signals)] : []),
    curveLane(term("km/h"), 230, lines(SPEEDS), 20, routeShapes(trip, route)),
    ...given("rail_code", aspects(tr("Rails"), "rail_code")),
    ...given("cab_signal", aspects(tr_in("cab signal", "Cab"), "cab_signal")),
    ...(states.aspect.some(([, value]) => value) ? [aspects(tr("Display"), "aspect")] : []),
    ...given("traction_cut", bandLane(tr("Traction"), trip, [band("traction", tr_in("traction", "on")), band("traction_cut", tr_in("traction", "cut"))])),
    ...given("service_brake", bandLane(tr("Brake"), trip, [band("service_brake", tr("SAUT brakes")), band("emergency_brake", tr("emergency"))])),
    bandLane(tr("EPK"), trip, [powered, { spans: drops, style: "dropped", word: tr("dropped") }]),
    ...marks(tr("Faults"), ({ group }) => group === "fault", data.faults.map(([from, to]) => [from, to ?? end])),
    ...marks(tr("Codes"), ({ group }) => group === "code"),
    ...marks(tr("Driver"), ({ group, kind }) => group === "driver" && kind !== "tape_mark"),
    ...marks(tr("Marks"), ({ kind }) => kind === "tape_mark"),
    ...marks(tr("Checks"), ({ group }) => group === "check"),
    curveLane(term("MPa"), 110, lines(PRESSURES), 0.9),
  ];
  // A standing train is at one place for many instants: the picked one is meant, or else the last.
  const timeAt = (place) => {
    if (place === trip.at(picked())) return picked();
    const reached = clamp(place, trip.least, trip.greatest);
    return reached === trip.at(end) ? end : trip.reaches(reached);
  };
  const read = (x, axis) => {
    const time = Math.round((axis.unit === "s" ? x : timeAt(x)) * 10) / 10;
    const cell = (name, title, digits, unit) => [title, number(curves[name].at(time), digits, unit), name];
    return [
      [tr("Time"), number(time, 1, "s")],
      [tr("Position"), number(trip.at(time), 0, "m")],
      ...held({ distance_m: tr("To target") }).map(([name, title]) => [title, number(curves[name].at(time), 0, "m")]),
      ...held(SPEEDS).map(([name, title]) => cell(name, title, name === "true_speed_kmh" ? 1 : 0, "km/h")),
      ...held(PRESSURES).map(([name, title]) => cell(name, title, 3, "MPa")),
    ];
  };
  return new Plot(document.getElementById("tape"), axesFor([trip], end, route.signals), lanes, read, pick);
}

function busPlot(data) {
  const curves = curvesOf(data.traffic);
  const loads = { line_load: tr("RS-485 load"), can_load: tr("CAN load") };
  const errors = { corrupted: tr("Corrupted"), unanswered: tr("Unanswered"), can_errors: tr("CAN errors") };
  const lines = (names) => Object.keys(names).map((name) => ({ curve: curves[name], style: name }));
  const troubles = lines(errors).filter(({ curve }) => curve.greatest);
  const lanes = [curveLane(tr("Load, %"), 100, lines(loads), 10)];
  if (troubles.length) lanes.push(curveLane(tr("Errors/s"), 80, troubles, 3));
  const read = (x) => {
    const second = Math.floor(x);
    const cells = (names, digits, unit) =>
      Object.entries(names).map(([name, title]) => [title, number(curves[name].at(second), digits, unit), name]);
    return [[tr("Second"), number(second)], ...cells(loads, 1, "%"), ...cells(errors, 0, "")];
  };
  return new Plot(document.getElementById("buses"), { time: timeAxis(data.end_s) }, lanes, read);
}
