// The fitted blocks on their two buses. A click on a wire cuts or reconnects it; one on a place selects it.

import { act } from "./api.js";
import { $, hotspot, redraw, svg } from "./dom.js";
import { pick, word } from "./words.js";

const WIDTH = 480;
const BOX = { width: 104, height: 26 };
const ROW = 32;
const TOP = 32;
const BUS_X = { rs485: 146, can: 334 };
const COLUMN_X = [2, 188, 374];
const OTHERS = ["supply", "train", "track"];

export function placeName(place, layout) {
  const block = layout.blocks.find(({ name }) => name === place);
  if (!block) return word(place === "track" ? "place.track" : place);
  return pick(block.label) + (block.cab === 2 ? " 2" : "");
}

const busesOf = (block) => [block.addresses.length > 0 && "rs485", block.on_can && "can"].filter(Boolean);

function wire(block, bus, x, y, faults, layout) {
  const name = `${bus}.link_lost`;
  const cut = faults.some((fault) => fault.name === name && fault.place === block.name);
  const [from, to] = x < BUS_X[bus] ? [x + BOX.width, BUS_X[bus]] : [BUS_X[bus], x];
  const middle = (from + to) / 2;
  const toggle = () => act({ [cut ? "clear" : "inject"]: name, with: { block: block.name } });
  const label = `${word(cut ? "reconnect" : "cut")}: ${placeName(block.name, layout)}, ${word(bus)}`;
  return hotspot(label, toggle, { id: `wire-${bus}-${block.name}`, class: `wire ${bus} ${cut ? "cut" : ""}` },
    svg("rect", { class: "target", x: from + 3, y: y - 13, width: to - from - 6, height: 26, rx: 4 }),
    svg("path", { d: cut ? `M${from} ${y}H${middle - 8}M${middle + 8} ${y}H${to}` : `M${from} ${y}H${to}` }),
    cut ? svg("path", { d: `M${middle - 4} ${y - 4}l8 8m0 -8l-8 8` }) : svg("circle", { cx: middle, cy: y, r: 4 }));
}

function draw(state, layout, selected, select) {
  const box = (place, x, y, kind, width = BOX.width) => {
    const faulty = state.faults.some((fault) => fault.place === place);
    const attributes = {
      id: `place-${place}`, class: `place ${kind} ${faulty ? "faulty" : ""}`, "aria-pressed": place === selected,
    };
    return hotspot(placeName(place, layout), () => select(place), attributes,
      svg("rect", { x, y, width, height: BOX.height, rx: 5 }),
      place in state.blocks && svg("circle", { cx: x + 11, cy: y + BOX.height / 2, r: 3.5 }),
      svg("text", { x: x + width / 2 + (place in state.blocks ? 6 : 0), y: y + 17.5 }, placeName(place, layout)));
  };
  const columns = [[], [], []];
  for (const block of layout.blocks) columns[!block.on_can ? 0 : block.addresses.length ? 1 : 2].push(block);
  const rows = Math.max(columns[0].length, columns[1].length, columns[2].length + OTHERS.length);
  const rowY = (row) => TOP + row * ROW;
  $("#diagram").setAttribute("viewBox", `0 0 ${WIDTH} ${rowY(rows) - 4}`);
  const lastRow = { rs485: Math.max(columns[0].length, columns[1].length), can: Math.max(columns[1].length, columns[2].length) };
  return [
    Object.entries(BUS_X).map(([bus, x]) => [
      svg("path", { class: `trunk ${bus}`, d: `M${x} ${BOX.height}V${rowY(lastRow[bus]) - 12}` }),
      box(bus, x - 36, 1, `bus ${bus}`, 72)]),
    columns.map((blocks, column) => blocks.map((block, row) => [
      box(block.name, COLUMN_X[column], rowY(row), state.blocks[block.name]),
      busesOf(block).map((bus) => wire(block, bus, COLUMN_X[column], rowY(row) + BOX.height / 2, state.faults, layout)),
    ])),
    OTHERS.map((place, n) => box(place, COLUMN_X[2], rowY(rows - OTHERS.length + n), "outside")),
  ];
}

export function drawDiagram(state, layout, selected, select) {
  redraw($("#diagram"), [state.blocks, state.faults, selected], () => draw(state, layout, selected, select));
}
