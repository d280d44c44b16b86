// Asks for the run's state ten times a second, and draws it.

import { address, command, get, notify } from "./api.js";
import { buildDesk, drawDesk } from "./desk.js";
import { $, duration, html, redraw, setPressed, setText } from "./dom.js";
import { drawFaults } from "./faults.js";
import { listenToKeys } from "./keyboard.js";
import { drawMonitor } from "./monitor.js";
import { drawPm10 } from "./pm10.js";
import { setWhistle, speak } from "./sound.js";
import { drawTrack } from "./track.js";
import { firstLanguage, inRussian, pick, setLanguage, word } from "./words.js";

const POLL_MS = 100;
const RETRY_MS = 1000;
const SPEEDS = [0.25, 0.5, 1, 2, 5, 10, 20, 50];
const TABS = ["blocks", "monitor", "journal"];
const JOURNAL_KEPT = 200;
const VOICE_SHOWN_S = 12;

const layout = await get("layout");
let state;
let journal = [];
let listed = 0;
let tab = "blocks";
let sound = true;
let gone = false;

function showTab(name) {
  tab = name === tab ? "blocks" : name;
  for (const each of TABS) {
    $(`#${each}`).hidden = each !== tab;
    setPressed($(`#tab-${each}`), each === tab);
  }
  $("#latest").hidden = tab === "journal";
}

function hint() {
  if (state.lamps.vented) return word("hint.vented");
  if (["careful", "reckless"].includes(layout.driver)) return word("hint.driven");
  if (state.awaits_release) return word("hint.release");
  return state.track.head_m === 0 && !state.controls.traction ? word("hint.start") : "";
}

function drawJournal() {
  const item = ({ t_s, kind, text }) =>
    html("li", { "data-kind": kind }, html("time", {}, duration(t_s, true)), html("span", {}, pick(text)));
  const serial = journal.at(-1)?.serial;
  // Old lines stay as they are, so the browser keeps a reader's place as new ones come.
  const list = $("#journal ol");
  redraw(list, null, () => ((listed = 0), []));
  list.prepend(...journal.filter((entry) => entry.serial > listed).map(item).reverse());
  while (list.children.length > JOURNAL_KEPT) list.lastChild.remove();
  listed = serial ?? 0;
  redraw($("#latest"), serial, () => journal.slice(-3).map(item).reverse());
  const voice = journal.findLast((entry) => entry.kind === "voice" && state.t_s - entry.t_s < VOICE_SHOWN_S);
  setText($("#voice"), voice ? pick(voice.text) : hint());
  $("#voice").classList.toggle("speaking", Boolean(voice));
}

function draw() {
  setText($("#name"), pick(layout.title));
  setText($("#time"), duration(state.t_s, true));
  setText($("#pause"), word(state.paused ? "resume" : "pause"));
  $("#pause").classList.toggle("primary", state.paused);
  setPressed($("#sound"), sound);
  setWhistle(sound && state.lamps.whistle && !state.paused);
  drawTrack(state.track, layout);
  drawPm10(state.pm10, layout);
  drawDesk(state);
  drawFaults(state, layout);
  drawMonitor(state, layout);
  drawJournal();
  for (const name of ["why", "notes"]) {
    redraw($(`#${name}`), state[name], () => state[name].map((line) => html("li", {}, pick(line))));
  }
}

function take(next) {
  const voice = state && next.journal.findLast((entry) => entry.kind === "voice");
  if (voice && sound) speak(voice.text);
  if (next.speed !== state?.speed) $("#speed").value = next.speed;
  if (next.at_scenario_end && !state?.at_scenario_end) notify(word("scenarioEnd"));
  journal = [...journal, ...next.journal].slice(-JOURNAL_KEPT);
  state = next;
}

async function poll() {
  const query = { after: journal.at(-1)?.serial ?? 0, ...(tab === "monitor" && { monitor: 1 }) };
  const next = await get("state", query).catch(() => null);
  if (gone || !next) notify(next ? "" : word("gone"), true);
  gone = !next;
  // A frozen screen must not pass for a live one.
  $("main").classList.toggle("gone", gone);
  setTimeout(poll, gone ? RETRY_MS : POLL_MS);
  if (gone) return setWhistle(false);
  take(next);
  draw();
}

function changeLanguage() {
  notify("");
  setLanguage(inRussian() ? "en" : "ru");
  localStorage.setItem("language", document.documentElement.lang);
}

buildDesk(layout);
listenToKeys();
setLanguage(firstLanguage());
showTab("blocks");
$("#save").href = address("scenario");
$("#speed").append(...SPEEDS.map((value) => html("option", { value }, `×${value}`)));
$("#speed").addEventListener("change", () => command({ speed: Number($("#speed").value) }));
$("#pause").addEventListener("click", () => command({ paused: !state.paused }));
$("#step").addEventListener("click", () => command({ cycles: 1 }));
$("#sound").addEventListener("click", () => (sound = !sound));
$("#language").addEventListener("click", changeLanguage);
for (const name of TABS) $(`#tab-${name}`).addEventListener("click", () => showTab(name));
document.addEventListener("acted", () => state?.paused && notify(word("queued")));
document.addEventListener("changed", () => state && draw());
poll();
