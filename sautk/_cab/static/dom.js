// Building and updating elements. Text only ever enters the page as text nodes, never as markup.

export const $ = (selector) => document.querySelector(selector);

function make(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== null && value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  make(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  make(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A part of a drawing that works as a button, from the keyboard too. */
export function hotspot(label, action, attributes, ...children) {
  const onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    action();
  };
  const common = { role: "button", tabindex: 0, "aria-label": label, onclick: action, onkeydown };
  return svg("g", { ...common, ...attributes }, svg("title", {}, label), children);
}

export function setText(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

export const setPressed = (element, on) => element.setAttribute("aria-pressed", Boolean(on));

const drawn = new WeakMap();

/** Rebuilds an element only when what it shows has changed, and keeps the focus, by id. */
export function redraw(element, shown, build) {
  const key = JSON.stringify([document.documentElement.lang, shown]);
  if (drawn.get(element) === key) return;
  drawn.set(element, key);
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  element.replaceChildren(...[build()].flat(Infinity).filter(Boolean));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

export const two = (number) => String(number).padStart(2, "0");

export function duration(seconds, tenths = false) {
  const whole = Math.floor(seconds + 1e-6);
  const hours = whole >= 3600 ? `${Math.floor(whole / 3600)}:` : "";
  const tail = tenths ? `.${Math.floor(seconds * 10 + 1e-6) % 10}` : "";
  return `${hours}${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}${tail}`;
}
