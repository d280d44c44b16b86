// The page's words. The server gives their Russian, from the catalogue.

import { get } from "./api.js";

const { russian, in_russian } = await get("words");
/** Russian if `sautk cab` was told to speak it; else the last choice made here, or the browser's. */
export const firstLanguage = () =>
  in_russian || (localStorage.getItem("language") ?? navigator.language).startsWith("ru") ? "ru" : "en";

export const inRussian = () => document.documentElement.lang === "ru";
export const pick = (pair) => pair[Number(inRussian())] || pair[0];

const lookUp = (key, english, values = {}) =>
  pick([english, Object.hasOwn(russian, key) && russian[key]]).replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);
/** These three are as in bus/text.py. They give the language of the moment, so call them as you draw. */
export const tr = (message, values) => lookUp(message, message, values);
export const tr_in = (context, message, values) => lookUp(`${context}\x04${message}`, message, values);
export const term = (id, english = id) => lookUp(`term\x04${id}`, english);

/** The words that the markup or the run's state asks for by name. */
const named = () => ({
  title: tr_in("cab", "SAUT-K cab"),
  otherLanguage: inRussian() ? "English" : "Русский",
  pause: tr_in("cab", "Pause"), resume: tr_in("cab", "Run"), step: tr_in("cab", "Step"),
  pace: tr_in("cab", "Speed of time"), sound: tr_in("cab", "Sound"), help: tr_in("cab", "Keys"),
  save: tr_in("cab", "Save scenario"), close: tr_in("cab", "Close"),
  gone: tr_in("cab", "The run has ended, or cannot be reached."),
  scenarioEnd: tr_in("cab", "The scenario ends here. Run goes on from it."),
  queued: tr_in("cab", "Paused: this acts at the next step."),
  kmh: tr_in("cab", "km/h"),
  m: tr_in("cab", "m"),
  km: tr_in("cab", "km"),
  s: tr_in("cab", "s"),
  mpa: tr_in("cab", "MPa"),

  track: tr_in("cab", "Track ahead"), truth: tr_in("cab", "True speed"),
  closeSignal: tr_in("cab", "Close signal"), openSignal: tr_in("cab", "Open signal"),
  generator: tr_in("cab", "Track generator"),
  level_crossing: tr_in("cab", "crossing"), bridge: tr_in("cab", "bridge"),
  overpass: tr_in("cab", "overpass"), whistle: tr_in("cab", "whistle"),
  foot_crossing: tr_in("cab", "foot crossing"), platform: tr_in("cab", "platform"),
  current_divider: tr_in("cab", "current divider"), tunnel: tr_in("cab", "tunnel"),
  neutral_section: tr_in("cab", "neutral section"),
  brake_test: tr_in("cab", "brake test"), gas_pipeline: tr_in("cab", "gas pipeline"),
  dangerous_place: tr_in("cab", "dangerous place"), hot_box_detector: tr_in("cab", "hot-box detector"),

  desk: tr_in("cab", "Driver's desk"), cabSignal: tr_in("cab", "Cab signal"),
  green: tr_in("cab", "green"), yellow: tr_in("cab", "yellow"), red: tr_in("cab", "red"),
  red_yellow: tr_in("cab", "red-yellow"), white: tr_in("cab", "white"),
  flashing_white: tr_in("cab", "flashing white"), unlit: tr_in("cab", "unlit"),
  pm10: tr_in("cab", "PM10"), dark: tr_in("cab", "PM10 is off"),
  absent: tr_in("cab", "PM10 is not fitted"), keypad: tr_in("cab", "PM10 keypad"),
  saut: tr_in("cab", "SAUT"), als: tr_in("cab", "ALS"), epk: tr_in("cab", "EPK"), cassette: tr_in("cab", "Cassette"),
  satellite: tr_in("cab", "GNSS"), alsEn: tr_in("cab", "ALS-EN"),
  permitted: tr_in("cab", "permitted"), distance: tr_in("cab", "Distance"),
  signal: tr_in("cab", "To target, signal"), aspect: tr_in("cab", "Cab aspect"),
  free: tr_in("cab", "Free ahead"),
  brake_pipe_mpa: tr_in("cab", "Brake pipe"), equalising_mpa: tr_in("cab", "Equalising"),
  cylinder_mpa: tr_in("cab", "Cylinder"), main_reservoir_mpa: tr_in("cab", "Main res."),
  coordinate: tr_in("cab", "Coordinate"), standing: tr_in("cab", "Standing"),
  coefficient: tr_in("cab", "Brake coeff."), tightness: tr_in("cab", "Tightness"),
  characteristics: tr_in("cab", "Locomotive characteristics"),
  diagnostics: tr_in("cab", "Diagnostics"), noCodes: tr_in("cab", "No codes"),
  mode: tr_in("cab", "Mode"), freight: tr_in("cab", "freight"), singleMode: tr_in("cab", "single"),
  train_data: tr_in("cab", "Train data"), command: tr_in("cab", "Command"),
  single: tr_in("cab", "Mode: 0 freight, 1 single"),
  axles: tr_in("cab", "Axles"), length_m: tr_in("cab", "Length, m"), mass_t: tr_in("cab", "Mass, t"),
  commandNumber: tr_in("cab", "Number of the command"),
  formKeys: tr_in("cab", "# enters, * leaves"),
  softKeys: tr_in("cab", "1 Diagnostics    2 Train data    3 Command"),
  attention: tr_in("cab", "Press RB"), release_barred: tr_in("cab", "Release barred"),
  bs_sn_lost: tr_in("cab", "No link to BS-SN"),
  dksv_m_lost: tr_in("cab", "No link to DKSV-M"),
  idle_dksv_m_lost: tr_in("cab", "No link to the other DKSV-M"),
  mpd_n_lost: tr_in("cab", "No link to MPD-N"),
  pipe_broken: tr_in("cab", "Brake pipe broken"),
  hotBox: tr_in("cab", "Hot box: alarm"), wagon: tr_in("cab", "wagon"),
  "lamp.vigilance": tr_in("cab", "Vigilance"), "lamp.traction_cut": tr_in("cab", "Traction cut"),
  "lamp.service_brake": tr_in("cab", "SAUT brakes"), "lamp.whistle": tr_in("cab", "EPK whistles"),
  "lamp.vented": tr_in("cab", "EPK vented"),
  "hint.start": tr_in("cab", "Set the controller to Traction, and answer each vigilance check with RB."),
  "hint.vented": tr_in("cab", "Once stopped, turn the EPK key off and on, then release the brakes."),
  "hint.release": tr_in("cab", "SAUT never releases the brakes itself. Press Release."),
  "hint.driven": tr_in("cab", "The scenario's driver works the controls."),

  controls: tr_in("cab", "Controls"), pu: tr_in("cab", "Control panel PU"),
  handles: tr_in("cab", "Vigilance"), traction: tr_in("cab", "Controller"),
  brake: tr_in("cab", "Driver's valve"), reverser: tr_in("cab", "Reverser"),
  switch: tr_in("cab", "Switch"), epk_key: tr_in("cab", "EPK key"),
  k20: tr_in("cab", "K20"), podtyag: tr_in("cab", "PODTYAG"), otprav: tr_in("cab", "OTPRAV"), os: tr_in("cab", "OS"),
  rb: tr_in("cab", "RB"), rbs: tr_in("cab", "RBS"), vk: tr_in("cab", "VK"),
  assistant: tr_in("cab", "Auto RB"), coast: tr_in("cab", "Coast"), pull: tr_in("cab", "Traction"),
  release: tr_in("cab", "Release"), brakeStep: tr_in("driver's valve", "Step"), full: tr_in("cab", "Full"),
  emergency: tr_in("cab", "Emergency"), forward: tr_in("cab", "Fwd"), neutral: tr_in("cab", "0"),
  reverse: tr_in("cab", "Rev"), on: tr_in("cab", "On"), off: tr_in("cab", "Off"),

  blocks: tr_in("cab", "Blocks and faults"), monitor: tr_in("cab", "Bus monitor"),
  journal: tr_in("cab", "Journal"), rs485: tr_in("cab", "RS-485"), can: tr_in("cab", "CAN"),
  supply: tr_in("cab", "Supply"), train: tr_in("cab", "Train"), "place.track": tr_in("cab", "Track"),
  cut: tr_in("wire", "Cut"), reconnect: tr_in("wire", "Reconnect"),
  inject: tr_in("cab", "Inject"), clear: tr_in("cab", "Clear"), powerCycle: tr_in("cab", "Power cycle"),
  noFaults: tr_in("cab", "Click a wire to cut it, or a block or a bus for its faults."),
  "fault.queued": tr_in("cab", "from the next step"), "fault.latent": tr_in("cab", "no effect yet"),
  filter: tr_in("cab", "Filter"), errors: tr_in("cab", "errors"), silent: tr_in("cab", "no reply"),
  damaged: tr_in("cab", "damaged"),

  "key.digits": tr_in("cab", "PM10's keypad; 1 opens the diagnostics"),
  "key.together": tr_in("cab", "OS held while K20 is pressed; VK held while RB is pressed"),
  "key.pace": tr_in("cab", "Slower, faster"),
  "key.tab": tr_in("cab", "Every control, block, wire and signal"),
});

let words = named();
export const word = (name) => words[name] ?? name;

export function setLanguage(chosen) {
  document.documentElement.lang = chosen;
  words = named();
  document.title = word("title");
  for (const element of document.querySelectorAll("[data-word]")) {
    element.textContent = word(element.dataset.word);
  }
  for (const element of document.querySelectorAll("[data-label]")) {
    element.setAttribute("aria-label", word(element.dataset.label));
    if (element.matches("input")) element.placeholder = word(element.dataset.label);
  }
}
