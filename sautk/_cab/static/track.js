// The line ahead as it truly is, whatever the blocks believe. A click closes or opens a signal.

import { act } from "./api.js";
import { $, hotspot, redraw, setText, svg } from "./dom.js";
import { word } from "./words.js";

const RAIL_Y = 56;
const WIDE_PX = 700;
const LAMPS = {
  two_yellow: ["yellow", "yellow"], two_yellow_flashing: ["yellow", "yellow"],
  yellow_green: ["yellow", "green"], flashing_yellow: ["yellow"], calling_on: ["red", "white"],
};

const label = (kind, x, y, text) => svg("text", { class: kind, x, y }, text);

function signal(section, x) {
  const closed = section.signal === "red";
  const colours = LAMPS[section.signal] ?? [section.signal];
  const flashes = (n) => section.signal.includes("flashing") && n === 0;
  const name = `${word(closed ? "openSignal" : "closeSignal")} ${section.name || section.number}`;
  const toggle = () => act({ signal: closed ? "auto" : "red", section: section.number });
  return hotspot(name, toggle, { id: `signal-${section.number}`, class: "signal", transform: `translate(${x})` },
    svg("rect", { class: "target", x: -14, y: 2, width: 28, height: RAIL_Y - 2, rx: 4 }),
    svg("path", { class: "mast", d: `M0 20V${RAIL_Y}` }),
    svg("rect", { class: "head", x: -9, y: 6, width: 18, height: 4 + 14 * colours.length, rx: 9 }),
    colours.map((colour, n) =>
      svg("circle", { class: `${colour} ${flashes(n) ? "flashing" : ""}`, cy: 15 + 14 * n, r: 5.5 })),
    label("name", 14, 19, section.name));
}

function rails(section, scene, x) {
  const from = Math.max(x(section.number === 1 ? scene.from_m : section.from_m), x(scene.from_m));
  const to = Math.min(x(section.to_m), x(scene.to_m));
  const gradient = section.gradient_permille;
  const slope = gradient && `${gradient > 0 ? "↗" : "↘"} ${Math.abs(gradient)}‰`;
  const start = x(section.from_m);
  return [
    section.station && svg("rect", { class: "station", x: start, y: 2, width: to - start, height: RAIL_Y - 2 }),
    svg("path", { class: `rail ${section.code}`, d: `M${from + 1} ${RAIL_Y}H${to - 1}` }),
    section.generator && svg("rect", { class: "loop", x: start + 3, y: RAIL_Y - 7, width: 12, height: 4 },
      svg("title", {}, word("generator"))),
    label("note", start + 44, 19, [section.station, slope].filter(Boolean).join("   ")),
  ];
}

function limit([from, to, kmh], scene, x) {
  const start = x(Math.max(from, scene.from_m));
  return [
    svg("path", { class: "slow", d: `M${start} ${RAIL_Y + 6}H${x(Math.min(to, scene.to_m))}` }),
    svg("circle", { class: "board", cx: start, cy: RAIL_Y + 15, r: 11 }),
    label("board-text", start, RAIL_Y + 19, kmh),
  ];
}

function drawScene(scene, layout, x) {
  // A moving-block line has track circuits, and a signal only where one is named or closed.
  const signalled = (section) =>
    section.to_m < scene.to_m && (!scene.moving_block || section.name || section.signal !== "green");
  const posts = [];
  for (let km = Math.ceil((layout.start_m + scene.from_m) / 1000); km * 1000 < layout.start_m + scene.to_m; km++) {
    const at = x(km * 1000 - layout.start_m);
    const covered = scene.limits.some(([from]) => Math.abs(x(from) - at) < 34);
    posts.push(svg("path", { class: "post", d: `M${at} ${RAIL_Y + 4}v6` }),
      !covered && label("km", at, RAIL_Y + 22, `${km} ${word("km")}`));
  }
  return [
    scene.endless && svg("path", { class: "rail green", d: `M${x(scene.from_m)} ${RAIL_Y}H${x(scene.to_m)}` }),
    scene.sections.map((section) => rails(section, scene, x)),
    posts,
    scene.limits.map((each) => limit(each, scene, x)),
    scene.objects.map(([at, kind]) => [
      svg("path", { class: "object", d: `M${x(at)} ${RAIL_Y - 4}l-3 -14h6z` }), label("km", x(at), RAIL_Y - 22, word(kind))]),
    scene.sections.filter(signalled).map((section) => signal(section, x(section.to_m))),
  ];
}

function drawTrain(head, length) {
  const wagons = Math.max(0, Math.floor((length - 24) / 14));
  return [
    svg("path", { class: "locomotive", d: `M${head} ${RAIL_Y - 4}v-8l-6 -7h-18v15z` }),
    Array.from({ length: wagons }, (_, n) =>
      svg("rect", { class: "wagon", x: head - 38 - 14 * n, y: RAIL_Y - 15, width: 12, height: 11, rx: 1 })),
  ];
}

export function drawTrack(track, layout) {
  const drawing = $("#track");
  if (!drawing.firstChild) drawing.append(svg("g"), svg("g"), svg("rect", { class: "wagon", y: RAIL_Y - 15, height: 11 }));
  const [world, train, ahead] = drawing.children;
  const width = drawing.clientWidth;
  const scale = width / (width > WIDE_PX ? 6000 : 3200);
  const head = width * 0.16;
  const x = (metres) => (metres - track.scene.from_m) * scale;
  redraw(world, [track.scene, width], () => drawScene(track.scene, layout, x));
  world.setAttribute("transform", `translate(${head - x(track.head_m)})`);
  redraw(train, width, () => drawTrain(head, Math.min(layout.train_m * scale, head + 14)));
  ahead.setAttribute("x", head + ((track.train_ahead_m ?? 0) - track.head_m) * scale);
  ahead.setAttribute("width", track.train_ahead_m === null ? 0 : 60);
  setText($("#truth"), `${word("truth")} ${track.speed_kmh.toFixed(1)} ${word("kmh")}`);
}
