// Every word of the page. The server gives their Russian, from the catalogue.

import { get } from "./api.js";

const WORDS = {
  title: "SAUT-K cab",
  otherLanguage: "Русский",
  pause: "Pause", resume: "Run", step: "Step",
  pace: "Speed of time", sound: "Sound", help: "Keys",
  save: "Save scenario", close: "Close",
  gone: "The run has ended, or cannot be reached.",
  scenarioEnd: "The scenario ends here. Run goes on from it.",
  queued: "Paused: this acts at the next step.",
  kmh: "km/h", m: "m", km: "km", s: "s", mpa: "MPa",

  track: "Track ahead", truth: "True speed",
  closeSignal: "Close signal", openSignal: "Open signal",
  generator: "Track generator",
  level_crossing: "crossing", bridge: "bridge",
  overpass: "overpass", whistle: "whistle",
  foot_crossing: "foot crossing", platform: "platform",
  current_divider: "current divider", tunnel: "tunnel",
  neutral_section: "neutral section",
  brake_test: "brake test", gas_pipeline: "gas pipeline",
  dangerous_place: "dangerous place", hot_box_detector: "hot-box detector",

  desk: "Driver's desk", cabSignal: "Cab signal",
  green: "green", yellow: "yellow", red: "red",
  red_yellow: "red-yellow", white: "white",
  flashing_white: "flashing white", unlit: "unlit",
  pm10: "PM10", dark: "PM10 is off",
  absent: "PM10 is not fitted", keypad: "PM10 keypad",
  saut: "SAUT", als: "ALS", epk: "EPK", cassette: "Cassette",
  satellite: "GNSS", alsEn: "ALS-EN",
  permitted: "permitted", distance: "Distance",
  signal: "To target, signal", aspect: "Cab aspect",
  free: "Free ahead",
  brake_pipe_mpa: "Brake pipe", equalising_mpa: "Equalising",
  cylinder_mpa: "Cylinder", main_reservoir_mpa: "Main res.",
  coordinate: "Coordinate", standing: "Standing",
  coefficient: "Brake coeff.", tightness: "Tightness",
  characteristics: "Locomotive characteristics",
  diagnostics: "Diagnostics", noCodes: "No codes",
  mode: "Mode", freight: "freight", singleMode: "single",
  train_data: "Train data", command: "Command",
  single: "Mode: 0 freight, 1 single",
  axles: "Axles", length_m: "Length, m", mass_t: "Mass, t",
  commandNumber: "Number of the command",
  formKeys: "# enters, * leaves",
  softKeys: "1 Diagnostics    2 Train data    3 Command",
  attention: "Press RB", release_barred: "Release barred",
  bs_sn_lost: "No link to BS-SN",
  dksv_m_lost: "No link to DKSV-M",
  idle_dksv_m_lost: "No link to the other DKSV-M",
  mpd_n_lost: "No link to MPD-N",
  pipe_broken: "Brake pipe broken",
  hotBox: "Hot box: alarm", wagon: "wagon",
  "lamp.vigilance": "Vigilance", "lamp.traction_cut": "Traction cut",
  "lamp.service_brake": "SAUT brakes", "lamp.whistle": "EPK whistles",
  "lamp.vented": "EPK vented",
  "hint.start": "Set the controller to Traction, and answer each vigilance check with RB.",
  "hint.vented": "Once stopped, turn the EPK key off and on, then release the brakes.",
  "hint.driven": "The scenario's driver works the controls.",

  controls: "Controls", pu: "Control panel PU",
  handles: "Vigilance", traction: "Controller",
  brake: "Driver's valve", reverser: "Reverser",
  switch: "Switch", epk_key: "EPK key",
  k20: "K20", podtyag: "PODTYAG", otprav: "OTPRAV", os: "OS",
  rb: "RB", rbs: "RBS", vk: "VK",
  assistant: "Auto RB", coast: "Coast", pull: "Traction",
  release: "Release", brakeStep: "Step", full: "Full",
  emergency: "Emergency", forward: "Fwd", neutral: "0",
  reverse: "Rev", on: "On", off: "Off",

  blocks: "Blocks and faults", monitor: "Bus monitor",
  journal: "Journal", rs485: "RS-485", can: "CAN",
  supply: "Supply", train: "Train", "place.track": "Track",
  cut: "Cut", mend: "Mend",
  inject: "Inject", clear: "Clear", powerCycle: "Power cycle",
  noFaults: "Click a wire to cut it, or a block or a bus for its faults.",
  filter: "Filter", errors: "errors", silent: "no reply",
  damaged: "damaged",

  "key.digits": "PM10's keypad; 1 opens the diagnostics",
  "key.together": "OS held while K20 is pressed; VK held while RB is pressed",
  "key.pace": "Slower, faster",
  "key.tab": "Every control, block, wire and signal",
};

const { russian, language } = await get("words");
/** Russian if `sautk cab` was told to speak it; else the last choice made here, or the browser's. */
export const firstLanguage = () =>
  language === "ru" || (localStorage.getItem("language") ?? navigator.language).startsWith("ru") ? "ru" : "en";

export const inRussian = () => document.documentElement.lang === "ru";
export const pick = (pair) => pair[Number(inRussian())] || pair[0];
export const word = (name) => pick([WORDS[name] ?? name, russian[name]]);

export function setLanguage(chosen) {
  document.documentElement.lang = chosen;
  document.title = word("title");
  for (const element of document.querySelectorAll("[data-word]")) {
    element.textContent = word(element.dataset.word);
  }
  for (const element of document.querySelectorAll("[data-label]")) {
    element.setAttribute("aria-label", word(element.dataset.label));
    if (element.matches("input")) element.placeholder = word(element.dataset.label);
  }
}
