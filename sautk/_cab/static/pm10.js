// PM10's screen (clauses 1.2.17 and 2.2), drawn from its output wires alone. The layout is ours.

import { $, duration, html, redraw, setText, svg, two } from "./dom.js";
import { pick, word } from "./words.js";

const BLANK = "—";
const PRESSURES = ["brake_pipe_mpa", "equalising_mpa", "cylinder_mpa", "main_reservoir_mpa"];
const ALARMS = ["attention", "bs_sn_lost", "dksv_m_lost", "pipe_broken"];
const WARNINGS = ["release_barred", "mpd_n_lost", "idle_dksv_m_lost"];
const SWEEP_RAD = (250 * Math.PI) / 180;
const CIRCUITS = 10;

const known = (value) => value !== null && value !== undefined;
const shown = (value, format = String) => (known(value) ? format(value) : BLANK);

function dial(speed, permitted, top) {
  const full = Math.ceil(Math.max(top, speed ?? 0, permitted ?? 0) / 20) * 20;
  const point = (kmh, radius) => {
    const angle = (kmh / full - 0.5) * SWEEP_RAD;
    return [120 + radius * Math.sin(angle), 116 - radius * Math.cos(angle)];
  };
  const arc = (kind, from, to, radius) => {
    const long = Number(((to - from) / full) * SWEEP_RAD > Math.PI);
    const d = `M${point(from, radius)}A${radius} ${radius} 0 ${long} 1 ${point(to, radius)}`;
    return svg("path", { class: kind, d });
  };
  const ray = (kind, kmh, inner, outer) =>
    svg("path", { class: kind, d: `M${point(kmh, inner)}L${point(kmh, outer)}` });
  const text = (attributes, y, content) => svg("text", { x: 120, y, ...attributes }, content);
  const marks = Array.from({ length: full / 10 + 1 }, (_, n) => n * 10).map((kmh) => {
    const [x, y] = point(kmh, 72);
    const numbered = kmh % (full > 160 ? 40 : 20) === 0;
    return [ray("tick", kmh, numbered ? 85 : 88, 92), numbered && text({ class: "mark", x }, y + 4, kmh)];
  });
  const both = known(speed) && known(permitted) && speed > 0;
  const level = both && speed > permitted ? "over" : both && speed > permitted - 4 ? "near" : "";
  return [
    arc("groove", 0, full, 101),
    known(permitted) && arc("barred", permitted, full, 101),
    speed > 0 && arc(`swept ${level}`, 0, speed, 101),
    marks,
    known(permitted) && ray("limit", permitted, 90, 113),
    text({ id: "speed-kmh", class: level }, 130, shown(speed)),
    text({ class: "unit" }, 147, word("kmh")),
    text({ id: "permitted-kmh" }, 192, shown(permitted)),
    text({ class: "unit" }, 207, word("permitted")),
  ];
}

function flags(details) {
  const flag = (text, on) => html("span", { class: on ? "flag on" : "flag" }, text);
  return [
    known(details.reverse) && flag(details.reverse ? "▼" : "▲", true),
    flag(word(details.switch_saut === false ? "als" : "saut"), known(details.switch_saut)),
    "als_en" in details && flag(word("alsEn"), details.als_en),
    flag(word("epk"), details.epk_powered),
    flag(word("cassette"), details.cassette),
    flag(word("satellite"), details.satellite),
  ];
}

function pressure(name, mpa) {
  const level = html("i");
  level.style.width = `${(mpa ?? 0) * 100}%`;
  const figure = html("b", { id: name }, shown(mpa, (value) => value.toFixed(2)));
  return html("div", {}, html("small", {}, word(name)), html("span", {}, figure, html("small", {}, word("mpa"))),
    html("span", { class: "gauge" }, level));
}

function figures(details) {
  const rows = {
    coordinate: shown(details.coordinate_m, (m) => `${(m / 1000).toFixed(3)} ${word("km")}`),
    standing: shown(details.standing_s, (s) => duration(s)),
    coefficient: shown(details.brake_coefficient, (value) => value.toFixed(2)),
    tightness: shown(details.tightness_s, (s) => `${s} ${word("s")}`),
  };
  return Object.entries(rows).map(([name, value]) =>
    html("div", {}, html("dt", {}, word(name)), html("dd", {}, value)));
}

/** BLOK's free track circuits: 10 to 5 are green, 4 and 3 yellow, 2 and 1 red-yellow. */
function circuits(count, distance) {
  const colour = count >= 5 ? "green" : count >= 3 ? "yellow" : "red_yellow";
  const cells = Array.from({ length: CIRCUITS }, (_, n) =>
    html("i", { "data-lamp": colour, class: n < count ? "lit" : null }));
  return [cells, html("b", { title: word("free") }, shown(distance, (m) => `${m} ${word("m")}`))];
}

/** The list is drawn apart from the figures, which keep changing while it is scrolled. */
function drawDiagnostics(details, meanings) {
  const mode = shown(details.single_mode, (single) => word(single ? "singleMode" : "freight"));
  const item = (code) => html("li", {}, html("b", {}, code), meanings[code] && pick(meanings[code]));
  redraw($("#characteristics"), details, () =>
    [html("div", {}, html("dt", {}, word("mode")), html("dd", {}, mode)), figures(details)]);
  redraw($("#codes"), details.codes, () =>
    details.codes.length ? details.codes.map(item) : html("li", {}, word("noCodes")));
}

function form(details) {
  const prefix = details.window === "command" ? "К" : "";
  return [
    html("h3", {}, word(details.window)),
    html("p", {}, word(details.field ?? "commandNumber")),
    html("output", { id: "typed" }, prefix + details.typed),
    html("small", {}, word("formKeys")),
  ];
}

function messages(details) {
  const chip = (kind, text) => html("span", { class: `chip ${kind}` }, text);
  const chips = [
    ALARMS.filter((name) => details[name]).map((name) => chip("alarm", word(name))),
    details.hot_box_alarm > 0 &&
      chip("alarm", `${word("hotBox")} ${details.hot_box_alarm}, ${word("wagon")} ${details.hot_box_wagon}`),
    details.codes.length > 0 && chip("warning", `${word("diagnostics")} ${details.codes.join(", ")}`),
    WARNINGS.filter((name) => details[name]).map((name) => chip("warning", word(name))),
  ].flat().filter(Boolean);
  return chips.length ? chips : html("small", {}, word("softKeys"));
}

function clock([year, month, day, ...time]) {
  return `${time.map(two).join(":")}  ${two(day)}.${two(month)}.${year}`;
}

export function drawPm10(pm10, layout) {
  const details = { codes: [], window: "main", ...pm10.details };
  const { speed_kmh: speed, permitted_kmh: permitted, aspect } = pm10;
  $("#dark").hidden = Boolean(pm10.details);
  setText($("#dark"), word(layout.blocks.some((block) => block.kind === "pm10") ? "dark" : "absent"));
  redraw($("#dial"), [speed, permitted], () => dial(speed, permitted, layout.top_kmh));
  setText($("#distance"), shown(pm10.distance_m, (m) => `${m} ${word("m")}`));
  setText($("#signal"), details.signal ? `${word("signal")} ${details.signal}` : word("distance"));
  redraw($("#aspect"), aspect, () => [
    html("i", { "data-lamp": aspect, class: aspect && "lit" }), shown(aspect, word)]);
  $("#circuits").hidden = !known(details.free_circuits);
  $("#readings").hidden = details.window !== "main";
  $("#diagnostics").hidden = details.window !== "diagnostics";
  $("#form").hidden = ["main", "diagnostics"].includes(details.window);
  redraw($("#flags"), details, () => flags(details));
  redraw($("#circuits"), details, () => circuits(details.free_circuits, details.free_distance_m));
  redraw($("#pressures"), details, () => PRESSURES.map((name) => pressure(name, details[name])));
  redraw($("#figures"), details, () => figures(details));
  if (!$("#form").hidden) redraw($("#form"), details, () => form(details));
  drawDiagnostics(details, layout.codes);
  const said = messages(details);
  redraw($("#messages"), [said].flat().map((chip) => chip.textContent), () => said);
  setText($("#clock"), shown(details.clock, clock));
  setText($("#place"), details.place || BLANK);
}
