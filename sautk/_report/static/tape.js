// A run's speed tape, and the plot of its buses.

const ASPECTS = {
  green: "green",
  yellow: "yellow",
  white: "white",
  red_yellow: "red-yellow",
  red: "red",
};
const POWER_ON_S = 10;
const SPEEDS = { permitted_kmh: say("Permitted"), true_speed_kmh: say("True speed"), speed_kmh: say("Measured") };
const PRESSURES = {
  main_reservoir_mpa: say("Main res."),
  brake_pipe_mpa: say("Brake pipe"),
  equalising_mpa: say("Equalising"),
  cylinder_mpa: say("Cylinder"),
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
      word: term(ASPECTS[value] ?? value),
    }));
    return bandLane(title, trip, bands);
  };
  const marks = (title, wanted, lasting) => {
    const found = entries.filter((entry) => entry.label && wanted(entry));
    return found.length ? [markLane(title, trip, found, lasting)] : [];
  };
  const lines = (names) => Object.keys(names).map((name) => ({ curve: curves[name], trip, style: name }));
  const drops = spans("epk_powered", false).filter(([from, to]) => from > 0 || to > POWER_ON_S);
  const powered = { spans: spans("epk_powered", true), style: "powered", word: say("powered") };
  const lanes = [
    ...(route.signals.length ? [signalLane(trip, route.signals)] : []),
    curveLane(term("km/h"), 230, lines(SPEEDS), 20, routeShapes(trip, route)),
    aspects(say("Rails"), "rail_code"),
    aspects(say("Cab"), "cab_signal"),
    ...(states.aspect.some(([, value]) => value) ? [aspects(say("Display"), "aspect")] : []),
    bandLane(say("Traction"), trip, [band("traction", say("on")), band("traction_cut", say("cut"))]),
    bandLane(say("Brake"), trip, [band("service_brake", say("SAUT brakes")), band("emergency_brake", say("emergency"))]),
    bandLane(say("EPK"), trip, [powered, { spans: drops, style: "dropped", word: say("dropped") }]),
    ...marks(say("Faults"), ({ group }) => group === "fault", data.faults.map(([from, to]) => [from, to ?? end])),
    ...marks(say("Codes"), ({ group }) => group === "code"),
    ...marks(say("Driver"), ({ group, kind }) => group === "driver" && kind !== "tape_mark"),
    ...marks(say("Marks"), ({ kind }) => kind === "tape_mark"),
    ...marks(say("Checks"), ({ group }) => group === "check"),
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
      [say("Time"), number(time, 1, "s")],
      [say("Position"), number(trip.at(time), 0, "m")],
      [say("To target"), number(curves.distance_m.at(time), 0, "m")],
      ...Object.entries(SPEEDS).map(([name, title]) => cell(name, title, name === "true_speed_kmh" ? 1 : 0, "km/h")),
      ...Object.entries(PRESSURES).map(([name, title]) => cell(name, title, 3, "MPa")),
    ];
  };
  return new Plot(document.getElementById("tape"), axesFor([trip], end, route.signals), lanes, read, pick);
}

function busPlot(data) {
  const curves = curvesOf(data.traffic);
  const loads = { line_load: say("RS-485 load"), can_load: say("CAN load") };
  const errors = { spoilt: say("Spoilt"), unanswered: say("Unanswered"), can_errors: say("CAN errors") };
  const lines = (names) => Object.keys(names).map((name) => ({ curve: curves[name], style: name }));
  const troubles = lines(errors).filter(({ curve }) => curve.greatest);
  const lanes = [curveLane(say("Load, %"), 100, lines(loads), 10)];
  if (troubles.length) lanes.push(curveLane(say("Errors/s"), 80, troubles, 3));
  const read = (x) => {
    const second = Math.floor(x);
    const cells = (names, digits, unit) =>
      Object.entries(names).map(([name, title]) => [title, number(curves[name].at(second), digits, unit), name]);
    return [[say("Second"), number(second)], ...cells(loads, 1, "%"), ...cells(errors, 0, "")];
  };
  return new Plot(document.getElementById("buses"), { time: timeAxis(data.end_s) }, lanes, read);
}
