// The cab signal, the lamps, the keypad and the driver's controls. Each input is a scenario step.

import { act, command } from "./api.js";
import { $, html, redraw, setPressed } from "./dom.js";
import { word } from "./words.js";

const BUTTON_KEYS = { k20: "K", podtyag: "U", otprav: "I", os: "O", rb: "R", rbs: "T", vk: "V" };
const HELD = ["os", "vk"];
/** A step's action, and its positions: the value, its word, and its key. */
const LEVERS = {
  traction: [[false, "coast", "S"], [true, "pull", "W"]],
  brake: [["release", "release", "A"], ["step", "brakeStep", "D"], ["full", "full", "F"], ["emergency", "emergency", "E"]],
  reverser: [["reverse", "reverse"], ["neutral", "neutral"], ["forward", "forward"]],
  switch: [["als", "als", "Z"], ["saut", "saut", "X"]],
  epk_key: [[false, "off"], [true, "on"]],
};

/** ОС and ВК act when let go, unless another button was pressed meanwhile and took them along. */
const holding = new Map();

export function hold(name) {
  if (HELD.includes(name) && !holding.has(name)) holding.set(name, false);
  return HELD.includes(name);
}

export function letGo(name) {
  if (holding.get(name) === false) act({ press: [name] });
  holding.delete(name);
}

function press(name) {
  act({ press: [...new Set([...holding.keys(), name])] });
  for (const held of holding.keys()) holding.set(held, true);
}

function pushButton(name) {
  const attributes = { id: `press-${name}`, class: "push", "data-press": name, "data-word": name };
  const button = html("button", { ...attributes, "data-key": BUTTON_KEYS[name] });
  // A second finger makes no click, so a pointer acts as it goes down. The keyboard clicks.
  button.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (hold(name)) button.setPointerCapture(event.pointerId);
    else press(name);
  });
  button.addEventListener("lostpointercapture", () => letGo(name));
  button.addEventListener("click", (event) => event.detail === 0 && press(name));
  return button;
}

function pair(first, second) {
  const onclick = () => act({ press: [first, second] });
  const parts = [html("span", { "data-word": first }), "+", html("span", { "data-word": second })];
  return html("button", { id: `press-${first}-${second}`, class: "push pair", onclick }, parts);
}

function lever(action) {
  const positions = LEVERS[action].map(([value, name, key]) =>
    html("button", {
      id: `${action}-${value}`, "data-word": name, "data-key": key, onclick: () => act({ [action]: value }),
    }));
  return group(action, html("div", { class: "lever" }, positions));
}

const group = (name, ...content) =>
  html("fieldset", { id: `group-${name}` }, html("legend", { "data-word": name }), html("div", {}, content));

export function buildDesk(layout) {
  const assistant = html("button", {
    id: "assistant", "data-word": "assistant",
    onclick: () => command({ assistant: assistant.getAttribute("aria-pressed") !== "true" }),
  });
  $("#controls").append(
    html("div", {}, lever("traction"), lever("brake"), lever("reverser")),
    html("div", {}, group("pu", ["k20", "podtyag", "otprav", "os"].map(pushButton), pair("os", "k20")), lever("switch")),
    html("div", {}, group("handles", ["rb", "rbs", "vk"].map(pushButton), pair("vk", "rb"), assistant), lever("epk_key")),
  );
  const fitted = (kind) => layout.blocks.some((block) => block.kind === kind);
  $("#group-pu").disabled = !fitted("pu");
  $("#keypad").append(...[..."123456789*0#"].map((key) =>
    html("button", { "data-keypad": key, onclick: () => act({ keys: key }) }, key)));
  window.addEventListener("blur", () => holding.clear());
}

export function drawDesk(state) {
  const aspect = state.cab_signal;
  for (const lamp of $("#cab-signal").children) {
    lamp.classList.toggle("lit", lamp.dataset.lamp === aspect?.replace("flashing_", ""));
    lamp.classList.toggle("flashing", aspect === "flashing_white" && lamp.dataset.lamp === "white");
  }
  $("#cab-signal").setAttribute("aria-label", `${word("cabSignal")}: ${word(aspect ?? "unlit")}`);
  redraw($("#lamps"), state.lamps, () => Object.entries(state.lamps).map(([name, on]) =>
    html("span", { id: `lamp-${name}`, class: on ? "on" : null }, word(`lamp.${name}`))));
  for (const [action, positions] of Object.entries(LEVERS)) {
    for (const [value] of positions) setPressed($(`#${action}-${value}`), state.controls[action] === value);
  }
  for (const name of Object.keys(BUTTON_KEYS)) {
    $(`#press-${name}`).classList.toggle("down", state.pressed.includes(name) || holding.has(name));
  }
  $("#press-rb").classList.toggle("asked", Boolean(state.lamps.vigilance));
  setPressed($("#assistant"), state.assistant);
}
