// The faults of the selected place, and those that are active anywhere.

import { act } from "./api.js";
import { drawDiagram, placeName } from "./diagram.js";
import { $, html, redraw, setPressed, setText } from "./dom.js";
import { pick, term, tr_in, word } from "./words.js";

let selected;
let active = [];
/** What the user has set in each row, by place and fault. */
const entered = new Map();

const clear = (fault) => act({ clear: fault.name, with: fault.with });
const options = (choices, value) => choices.map((choice) =>
  html("option", { value: String(choice), selected: String(choice) === String(value) ? "" : null }, term(String(choice))));
const valuesOf = (form) => Object.fromEntries([...new FormData(form)].filter(([, text]) => text.trim()));
const alike = (text, value) => text === String(value) || Number(text.replace(",", ".")) === value;
const ofRow = (name) => active.filter((fault) => fault.name === name && fault.place === selected);

/** Those that a row stands for as it is now set, so that sensor 2 can follow sensor 1. */
const activeOf = (form) => ofRow(form.dataset.fault).filter((fault) =>
  Object.entries(valuesOf(form)).every(([key, text]) => alike(text, fault.with[key])));

function input({ key, value, choices, by_message: byMessage }, set) {
  const field = choices || byMessage
    ? html("select", { name: key }, options(choices ?? [], set[key] ?? value))
    : html("input", { name: key, value: set[key] ?? value, inputmode: "decimal", size: 5 });
  return html("label", {}, tr_in("field", key), field);
}

function row(entry) {
  const id = `${selected} ${entry.name}`;
  const set = entered.get(id) ?? ofRow(entry.name).at(-1)?.with ?? {};
  const button = html("button", { id: `fault-${entry.name}` });
  const onsubmit = (event) => {
    event.preventDefault();
    // Out of the text field, so that the keys drive again.
    button.focus();
    if (activeOf(form).length) activeOf(form).forEach(clear);
    else act({ inject: entry.name, with: { ...entry.fixed, ...valuesOf(form) } });
  };
  const remember = () => entered.set(id, valuesOf(form));
  const form = html("form", { class: "fault", "data-fault": entry.name, onsubmit, oninput: remember, onchange: remember },
    html("div", {}, html("p", {}, pick(entry.text)),
      html("div", { class: "parameters" }, html("code", {}, entry.name), entry.parameters.map((each) => input(each, set)))),
    button);
  const fields = entry.parameters.find((parameter) => parameter.by_message)?.by_message;
  if (fields) {
    const { message, field } = form.elements;
    const follow = () => field.replaceChildren(...options(fields[message.value], set.field));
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
    const values = Object.entries(fault.with).filter(([key]) => key !== "block" && (key !== "cab" || fault.with.cab > 1))
      .map(([key, value]) => `${tr_in("field", key)} ${term(String(value))}`).join("; ");
    const text = `${placeName(fault.place, layout)}: ${fault.name}${values && ` (${values})`}`;
    const attributes = { class: `chip alarm ${fault.state}`, title: word("clear"), onclick: () => clear(fault) };
    return html("button", attributes, text, fault.state !== "on" && html("i", {}, ` ${word(`fault.${fault.state}`)}`), " ✕");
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
