// Keys go by their place, so they work in a Russian layout too. A button names its key in data-key.

import { act } from "./api.js";
import { hold, letGo } from "./desk.js";
import { $, html } from "./dom.js";
import { word } from "./words.js";

const KEYPAD = { "№": "#", Escape: "*" };
const PACE = { Minus: -1, NumpadSubtract: -1, Equal: 1, NumpadAdd: 1 };

const buttonOf = (event) =>
  /^Key[A-Z]$/.test(event.code) ? $(`[data-key="${event.code.slice(3)}"]`) : null;

function changePace(by) {
  const select = $("#speed");
  select.selectedIndex = Math.min(Math.max(select.selectedIndex + by, 0), select.length - 1);
  select.dispatchEvent(new Event("change"));
}

function keyDown(event) {
  // A drop-down keeps only its arrows. A text field keeps every key, until Esc leaves it.
  const typing = event.target.matches("input");
  if (typing && event.key === "Escape") event.target.blur();
  if (event.ctrlKey || event.metaKey || event.altKey || typing || $("#keys").open) return;
  const button = buttonOf(event);
  const key = KEYPAD[event.key] ?? event.key;
  if (button) {
    const wanted = !event.repeat || button.id === "step";
    if (wanted && !hold(button.dataset.press)) button.click();
  } else if (/^[0-9*#]$/.test(key)) {
    if (!event.repeat) act({ keys: key });
  } else if (event.code in PACE) changePace(PACE[event.code]);
  else return;
  event.preventDefault();
}

function showKeys() {
  const rows = [...document.querySelectorAll("[data-key]")].map((button) => {
    const legend = button.closest("fieldset")?.querySelector("legend").textContent;
    return [button.dataset.key, legend ? `${legend}: ${button.textContent}` : button.textContent];
  });
  rows.push(["O+K, V+R", word("key.together")], ["0–9 * #", word("key.digits")],
    ["− +", word("key.pace")], ["Tab, Enter", word("key.tab")]);
  $("#keys dl").replaceChildren(...rows.map(([key, text]) =>
    html("div", {}, html("dt", {}, html("kbd", {}, key)), html("dd", {}, text))));
  $("#keys").showModal();
}

export function listenToKeys() {
  document.addEventListener("keydown", keyDown);
  document.addEventListener("keyup", (event) => letGo(buttonOf(event)?.dataset.press));
  $("#help").addEventListener("click", showKeys);
  for (const button of document.querySelectorAll("[data-key]")) {
    button.setAttribute("aria-keyshortcuts", button.dataset.key);
  }
}
