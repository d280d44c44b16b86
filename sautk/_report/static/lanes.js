// The kinds of lane. `trip` is a run's position curve: it carries times and places to either axis.

const ASPECT_LAMPS = {
  yellow_green: ["yellow", "green"],
  flashing_yellow: ["yellow flashing"],
  calling_on: ["red", "white flashing"],
  two_yellow: ["yellow", "yellow"],
  two_yellow_flashing: ["yellow flashing", "yellow"],
};
const LETTER_PIXELS = 6.4;

const atTime = (axis, trip, time) => (axis.unit === "s" ? time : trip.at(time));
const atPlace = (axis, trip, place) => (axis.unit === "s" ? trip.reaches(place) : place);
const inView = (view, x) => x >= -1 && x <= view.width + 1;
const fits = (text, pixels) => text.length * LETTER_PIXELS + 6 <= pixels;

const timeAxis = (end) => ({ unit: "s", least: 0, greatest: end, finest: 2 });

/** The distance run, and the red signal ahead if it is near. The first axis is shown first. */
function axesFor(trips, end, signals) {
  const least = Math.min(0, ...trips.map((trip) => trip.least));
  const furthest = Math.max(0, ...trips.map((trip) => trip.greatest));
  const run = furthest - least;
  const next = signals.find((signal) => signal.at_m >= furthest);
  const near = next?.aspect === "red" && next.at_m - furthest < Math.max(run / 2, 300);
  const greatest = (near ? next.at_m : furthest) + run * 0.02;
  const distance = { unit: "m", least, greatest, finest: 20 };
  const turnsBack = trips.some(({ values }) => values.some((place, n) => place < values[n - 1]));
  return run >= 500 && !turnsBack ? { distance, time: timeAxis(end) } : { time: timeAxis(end), distance };
}

/** Where pixels are shared, each column keeps its first, least, greatest and last value. */
function curvePath(view, xs, values, y) {
  const parts = [];
  const side = (index) => (xs[index] < view.from ? -1 : xs[index] > view.to ? 1 : 0);
  let column = null;
  const flush = () => {
    if (!column) return;
    const levels = [column.first, column.least, column.greatest, column.last];
    const kept = column.least === column.greatest ? [column.first] : levels;
    kept.forEach((level, n) => parts.push(`${n || column.joined ? "L" : "M"}${column.x} ${y(level).toFixed(1)}`));
    if (!column.joined) parts.push("h.01");
  };
  values.forEach((value, index) => {
    const hidden = side(index) && [index - 1, index + 1].every((n) => !(n in xs) || side(n) === side(index));
    const x = Math.round(view.pixel(xs[index]) * 2) / 2;
    if (hidden || Number.isNaN(value + x)) {
      flush();
      column = null;
    } else if (column?.x === x) {
      column.least = Math.min(column.least, value);
      column.greatest = Math.max(column.greatest, value);
      column.last = value;
    } else {
      flush();
      column = { x, first: value, least: value, greatest: value, last: value, joined: column !== null };
    }
  });
  flush();
  return parts.join("");
}

/** `lines` are {curve, trip, style, width, hidden}. `under(view, y)` draws what lies beneath them. */
function curveLane(title, height, lines, atLeast, under = () => []) {
  const least = Math.min(0, ...lines.map(({ curve }) => curve.least)) * 1.1;
  const greatest = Math.max(atLeast, ...lines.map(({ curve }) => curve.greatest)) * 1.1;
  const y = (value) => 2 + (height - 4) * (1 - (value - least) / (greatest - least));
  const levels = ticks(least, greatest, height / 21);
  const draw = (view) => {
    for (const level of levels.values.filter((value) => y(value) > 20)) {
      const place = { x: -6, y: Math.min(y(level) + 4, height), "text-anchor": "end" };
      view.margin.append(svg("text", place, number(level, levels.digits)));
    }
    const rows = levels.values.map((level) => `M0 ${y(level)}H${view.width}`);
    const grid = [...rows, ...view.columns.map((x) => `M${x} 0V${height}`)].join("");
    const paths = lines.filter((line) => !line.hidden).map((line) => {
      const { curve, trip, style } = line;
      const xs = view.axis.unit === "s" ? curve.times : (line.places ??= curve.times.map((t) => trip.at(t)));
      const path = svg("path", { class: `curve ${style}`, d: curvePath(view, xs, curve.values, y) });
      if (line.width) path.style.strokeWidth = line.width;
      return path;
    });
    return [svg("path", { class: "grid", d: grid }), ...under(view, y), ...paths];
  };
  return { title, height, draw };
}

/** Spans of time as one path. However short a span is, it shows. A word stops where one `over` it begins. */
function spanShapes(view, trip, spans, style, word = "", over = []) {
  const boxes = new Set();
  const words = [];
  let taken = -1;
  for (const span of spans) {
    const ends = span.map((time) => view.pixel(atTime(view.axis, trip, time)));
    if (!(Math.max(...ends) >= 0 && Math.min(...ends) <= view.width)) continue;
    const left = Math.round(clamp(Math.min(...ends), 0, view.width - 2));
    const width = Math.max(Math.round(Math.min(Math.max(...ends), view.width)) - left, 2);
    boxes.add(`M${left} 0h${width}v${view.height}h${-width}z`);
    if (word && left >= taken && fits(word, width)) {
      const cover = over.find(([from, to]) => from < span[1] && to > span[0]);
      if (cover && !fits(word, view.pixel(atTime(view.axis, trip, cover[0])) - left)) continue;
      taken = left + width;
      words.push(svg("text", { class: `band-word ${style}`, x: left + 4, y: view.height / 2 + 3.5 }, word));
    }
  }
  return boxes.size ? [svg("path", { class: style, d: [...boxes].join("") }), ...words] : [];
}

const ground = (view) => svg("rect", { class: "ground", width: view.width, height: view.height });

/** `bands` are {spans, style, word}; a later one lies over an earlier one. */
function bandLane(title, trip, bands) {
  const draw = (view) => [
    ground(view),
    ...bands.flatMap(({ spans, style, word }, n) =>
      spanShapes(view, trip, spans, `band ${style}`, word, bands.slice(n + 1).flatMap((later) => later.spans))),
  ];
  return { title, height: 15, draw };
}

/** Marks that would overlap are drawn as one, which counts them. */
function markLane(title, trip, entries, spans = []) {
  const draw = (view) => {
    const piles = [];
    const placed = entries.map((entry) => ({ entry, x: view.pixel(atTime(view.axis, trip, entry.time)) }));
    for (const mark of placed.filter(({ x }) => inView(view, x)).sort((a, b) => a.x - b.x)) {
      if (piles.length && mark.x - piles.at(-1).x < 10) piles.at(-1).more++;
      else piles.push({ ...mark, more: 0 });
    }
    let taken = 0;
    const marks = piles.map(({ entry, x, more }, n) => {
      const label = entry.label + (more ? ` +${more}` : "");
      const strokes = clamp(entry.marks, 0, 9);
      const shape = strokes
        ? Array.from({ length: strokes }, (_, k) => `M${x - 1 + 4 * k} 1h2v13h-2z`).join("")
        : `M${x} 2l5.5 5.5l-5.5 5.5l-5.5 -5.5z`;
      const start = x + Math.max(8, 4 * strokes + 2);
      const after = fits(label, (piles[n + 1]?.x ?? view.width) - start);
      const before = !after && fits(label, x - 8 - taken);
      taken = after ? start + label.length * LETTER_PIXELS : start;
      return svg(
        "g",
        { class: `mark ${entry.group}`, "data-mark": entry.index },
        svg("title", {}, `${number(entry.time, 1, "s")}: ${entry.text}${more ? `, ${tr("and {count} more", { count: more })}` : ""}`),
        svg("rect", { x: x - 8, width: 16, height: view.height }),
        svg("path", { d: shape }),
        after ? svg("text", { x: start, y: 11.5 }, label) : "",
        before ? svg("text", { x: x - 8, y: 11.5, "text-anchor": "end" }, label) : "",
      );
    });
    return [ground(view), ...spanShapes(view, trip, spans, `lasting ${entries[0].group}`), ...marks];
  };
  return { title, height: 15, draw };
}

/** The pixels of a stretch of track, cut to the view. Null if it is out of view or never reached. */
function stretch(view, trip, from, to) {
  const [start, end] = [from, to].map((place) => view.pixel(atPlace(view.axis, trip, place)));
  const [x, right] = [Math.max(start, 0), Number.isNaN(end) ? view.width : Math.min(end, view.width)];
  return right > x ? { x, width: right - x } : null;
}

function signalLane(trip, signals) {
  const stations = [];
  for (const { station, start_m, at_m } of signals) {
    if (stations.at(-1)?.name === station) stations.at(-1).to = at_m;
    else stations.push({ name: station, from: start_m, to: at_m });
  }
  const draw = (view) => {
    const shapes = [];
    for (const { name, from, to } of stations) {
      const box = name && stretch(view, trip, from, to);
      if (!box) continue;
      shapes.push(svg("rect", { class: "station", ...box, y: 24, height: 14 }, svg("title", {}, name)));
      if (fits(name, box.width)) shapes.push(svg("text", { x: box.x + 5, y: 35 }, name));
    }
    let [last, lastAspect] = [-Infinity, null];
    for (const { at_m, aspect, name } of signals) {
      const x = view.pixel(atPlace(view.axis, trip, at_m));
      if (!inView(view, x) || (x - last < 11 && [null, "green", lastAspect].includes(aspect))) continue;
      if (!aspect) {
        shapes.push(svg("line", { class: "mast", x1: x, x2: x, y1: view.height - 8, y2: view.height }));
        continue;
      }
      const lamps = (ASPECT_LAMPS[aspect] ?? [aspect]).map((colour, n) =>
        svg("circle", { class: `lamp ${colour}`, cx: x, cy: 7 + 11 * n, r: 5 }),
      );
      const facts = { name, place: number(at_m, 0, "m"), aspect: term(aspect) };
      const about = name ? tr("Signal {name} at {place}: {aspect}", facts) : tr("Signal at {place}: {aspect}", facts);
      const mast = svg("line", { class: "mast", x1: x, x2: x, y1: 7, y2: view.height });
      shapes.push(svg("g", { "data-signal": aspect }, svg("title", {}, about), mast, ...lamps));
      if (name && fits(name, x - Math.max(last, 0) - 12)) {
        shapes.push(svg("text", { x: x - 9, y: 11, "text-anchor": "end" }, name));
      }
      [last, lastAspect] = [x, aspect];
    }
    return shapes;
  };
  return { title: tr("Signals"), height: stations.some(({ name }) => name) ? 38 : 26, draw };
}

/** Under the speeds: the limits, each signal's target point, and a line down from a red signal. */
const routeShapes = (trip, { signals, limits }) => (view, y) => {
  const shapes = [];
  for (const { from_m, to_m, speed_kmh } of limits) {
    const box = stretch(view, trip, from_m, to_m);
    if (!box || y(speed_kmh) <= 0) continue;
    const about = tr("limit {speed_kmh}", { speed_kmh });
    shapes.push(svg("rect", { class: "limit", ...box, height: y(speed_kmh) }, svg("title", {}, about)));
    if (fits(about, box.width)) shapes.push(svg("text", { x: box.x + 4, y: 12 }, about));
  }
  let last = -Infinity;
  for (const { at_m, target_m, aspect } of signals) {
    const [x, target] = [at_m, target_m].map((place) => view.pixel(atPlace(view.axis, trip, place)));
    const red = aspect === "red" || aspect === "calling_on";
    if (!aspect) continue;
    if (red && inView(view, x)) shapes.push(svg("line", { class: "guide red", x1: x, x2: x, y2: view.height }));
    if (!inView(view, target) || (target - last < 11 && !red)) continue;
    const about = svg("title", {}, tr("Target point at {place}", { place: number(target_m, 0, "m") }));
    shapes.push(svg("path", { class: `target ${red ? "red" : "open"}`, d: `M${target} ${y(0)}l-4 -8h8z` }, about));
    last = target;
  }
  return shapes;
};
