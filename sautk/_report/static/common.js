// Elements are built only here, and text only ever becomes a text node.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function number(value, digits = 0, unit = "") {
  if (!Number.isFinite(value)) return "—";
  const [whole, fraction] = (+value.toFixed(digits)).toFixed(digits).split(".");
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, "\u202f");
  return grouped + (fraction ? `.${fraction}` : "") + (unit ? `\u00a0${term(unit)}` : "");
}

async function loadData() {
  const block = document.getElementById("data");
  if (block.type === "application/json") return JSON.parse(block.textContent);
  const bytes = Uint8Array.from(atob(block.textContent), (char) => char.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

/** Undoes the differences in which long lists are stored. A blank becomes NaN. */
function sums(steps, scale) {
  let sum = 0;
  return Float64Array.from(steps, (step) => (step === null ? NaN : (sum += step) / scale));
}

/** How many of the sorted values are at most `value`. */
function countUpTo(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Curve {
  constructor({ t, v, scale }) {
    this.times = sums(t, 10);
    this.values = sums(v, scale);
    this.least = this.values.reduce((least, value) => (value < least ? value : least), 0);
    this.greatest = this.values.reduce((most, value) => (value > most ? value : most), 0);
  }

  at(time) {
    const { times, values } = this;
    const index = Math.max(countUpTo(times, time) - 1, 0);
    const slope = (values[index + 1] - values[index]) / (times[index + 1] - times[index]);
    return values[index] + (slope || 0) * (time - times[index]);
  }

  /** When it first has this value, or NaN if it never does. */
  reaches(value) {
    const { times, values } = this;
    let most = -Infinity;
    this.highs ??= values.map((each) => (most = Math.max(most, each)));
    if (value === values[0]) return times[0];
    const index =
      value > values[0]
        ? countUpTo(this.highs, value - 1e-6)
        : values.findIndex((each) => each <= value);
    const share = (value - values[index - 1]) / (values[index] - values[index - 1]);
    return times[index - 1] + share * (times[index] - times[index - 1]);
  }
}

const curvesOf = (packed) =>
  Object.fromEntries(Object.entries(packed).map(([name, curve]) => [name, new Curve(curve)]));
