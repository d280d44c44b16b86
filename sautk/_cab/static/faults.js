// The faults of the selected place, and those that are active anywhere.

import { act } from "./api.js";
import { drawDiagram, placeName } from "./diagram.js";
import { $, html, redraw, setPressed, setText } from "./dom.js";
import { pick, term, tr_in, word } from "./words.js";

let selected;
let active = [];

const clear = (fault) => act({ clear: fault.name, with: fault.with });
const options = (choices, value) =>
  choices.map((choice) => html("option", { value: String(choice), selected: choice === value ? "" : null }, term(String(choice))));

/** Those that a row stands for as its lists are now set, so that sensor 2 can follow sensor 1. */
function activeOf(form) {
  const lists = [...form.querySelectorAll("select")];
  return active.filter((fault) => fault.name === form.dataset.fault && fault.place === selected &&
    lists.every((list) => String(fault.with[list.name]) === list.value));
}

function input({ key, value, choices, by_message: byMessage }) {
  const field = choices || byMessage
    ? html("select", { name: key }, options(choices ?? [value], value))
    : html("input", { name: key, value, inputmode: "decimal", size: 5 });
  return html("label", {}, tr_in("field", key), field);
}

function row(entry) {
  const onsubmit = (event) => {
    event.preventDefault();
    if (activeOf(form).length) activeOf(form).forEach(clear);
    else act({ inject: entry.name, with: { ...entry.fixed, ...Object.fromEntries(new FormData(form)) } });
  };
  const form = html("form", { class: "fault", "data-fault": entry.name, onsubmit },
    html("div", {}, html("p", {}, pick(entry.text)),
      html("div", { class: "parameters" }, html("code", {}, entry.name), entry.parameters.map(input))),
    html("button", { id: `fault-${entry.name}` }));
  const fields = entry.parameters.find((parameter) => parameter.by_message)?.by_message;
  if (fields) {
    const { message, field } = form.elements;
    const follow = () => field.replaceChildren(...options(fields[message.value]));
    message.addEventListener("change", follow);
    follow();
  }
  return form;
}

function list(layout) {
  const block = layout.blocks.find(({ name }) => name === selected);
  const cycle = html("button", { onclick: () => act({ power: "cycle" }) }, word("powerCycle"));
  $("#faults").scrollTop = 0;
  return [
    html("h3", {}, placeName(selected, layout), block && html("small", {}, pick(block.job)), selected === "supply" && cycle),
    layout.faults.filter((entry) => entry.place === selected).map(row),
  ];
}

function chips(layout) {
  if (!active.length) return html("small", {}, word("noFaults"));
  return active.map((fault) => {
    const text = `${placeName(fault.place, layout)}: ${fault.name}`;
    const title = Object.entries(fault.with).map(([key, value]) => `${tr_in("field", key)} ${term(String(value))}`).join(", ");
    const attributes = { class: "chip alarm", title, "aria-label": `${word("clear")} ${text}` };
    return html("button", { ...attributes, onclick: () => clear(fault) }, `${text}  ✕`);
  });
}

export function drawFaults(state, layout) {
  selected ??= (layout.blocks.find(({ name }) => name === "bs_dps") ?? layout.blocks[0]).name;
  active = state.faults;
  drawDiagram(state, layout, selected, (place) => {
    selected = place;
    document.dispatchEvent(new Event("changed"));
  });
  redraw($("#active"), active, () => chips(layout));
  redraw($("#faults"), selected, () => list(layout));
  for (const form of $("#faults").querySelectorAll("form")) {
    const on = activeOf(form).length > 0;
    setPressed(form.querySelector("button"), on);
    setText(form.querySelector("button"), word(on ? "clear" : "inject"));
  }
}
