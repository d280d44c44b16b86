// Lanes stacked over one axis, with zoom and a cursor.
//
// An axis is {unit, least, greatest, finest}, with `names` if it counts them and is no scale.
// A lane is {title, height, draw(view)}: it returns its shapes for the part in view, so the cost of a
// redraw follows the pixels, not the run's length.

const GUTTER = 58;
const LANE_GAP = 4;
const AXIS_HEIGHT = 22;
const DRAG_PIXELS = 8;

function ticks(from, to, count) {
  const rough = (to - from) / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const values = [];
  for (let n = Math.ceil(from / step); n * step <= to + step / 1e6; n++) values.push(n * step);
  return { values, digits: Math.max(0, -Math.floor(Math.log10(step) + 1e-9)) };
}

class Plot {
  /** `read(x)` gives the readout's cells at the cursor: [title, value, the curve's class]. */
  constructor(section, axes, lanes, read, pick = () => {}) {
    Object.assign(this, { section, axes, lanes, read, pick, pinned: () => NaN });
    this.host = section.querySelector(".plot");
    this.setAxis(Object.keys(axes)[0]);
    this.listen();
    new ResizeObserver(() => {
      if (this.host.clientWidth !== this.outerWidth) requestAnimationFrame(() => this.draw());
    }).observe(this.host);
  }

  setAxis(name) {
    this.axis = this.axes[name];
    for (const button of this.section.querySelectorAll("[data-axis]")) {
      button.setAttribute("aria-pressed", button.dataset.axis === name);
    }
    this.cursor = Number.isFinite(this.pinned(this.axis)) ? this.pinned(this.axis) : this.axis.greatest;
    this.show(this.axis.least, this.axis.greatest);
  }

  show(from, to) {
    const { least, greatest, finest } = this.axis;
    const whole = Math.max(greatest - least, finest);
    const span = clamp(to - from, finest, whole);
    this.from = clamp((from + to - span) / 2, least, least + whole - span);
    this.to = this.from + span;
    this.draw();
  }

  zoom(factor) {
    const inView = this.cursor > this.from && this.cursor < this.to;
    const centre = inView ? this.cursor : (this.from + this.to) / 2;
    this.show(centre - (centre - this.from) * factor, centre + (this.to - centre) * factor);
  }

  move(share) {
    const shift = (this.to - this.from) * share;
    this.show(this.from + shift, this.to + shift);
  }

  /** Keeps a line at `place(axis)`, whichever axis is shown. */
  pin(place) {
    this.pinned = place;
    this.cursor = place(this.axis);
    const half = (this.to - this.from) / 2;
    if (this.cursor >= this.from && this.cursor <= this.to) this.draw();
    else this.show(this.cursor - half, this.cursor + half);
  }

  pixel = (x) => ((x - this.from) / (this.to - this.from)) * this.width;

  draw() {
    const { axis, from, to, pixel } = this;
    this.outerWidth = this.host.clientWidth;
    const width = (this.width = Math.max(this.outerWidth - GUTTER - 8, 50));
    const [scale, unit] = axis.unit === "m" && to >= 20000 ? [1000, "km"] : [1, axis.unit];
    const marks = ticks(from / scale, to / scale, Math.max(width / 75, 5));
    if (axis.names) marks.values = marks.values.filter((value) => value in axis.names);
    const columns = marks.values.map((value) => pixel(value * scale));
    const shapes = [];
    let top = 0;
    for (const lane of this.lanes) {
      const { height, title } = lane;
      const margin = svg("g", { transform: `translate(${GUTTER} ${top})` });
      const body = svg("svg", { x: GUTTER, y: top, width, height, "data-lane": title });
      body.append(...lane.draw({ axis, from, to, pixel, width, height, columns, margin }));
      const y = height > 40 ? 12 : height / 2 + 4;
      margin.append(svg("text", { class: "title", x: -GUTTER, y }, title));
      shapes.push(body, margin);
      top += height + LANE_GAP;
    }
    const labels = marks.values.map((value, n) => {
      const anchor = columns[n] > width - 20 ? "end" : "middle";
      return svg("text", { x: columns[n], y: top + 12, "text-anchor": anchor }, axis.names?.[value] ?? number(value, marks.digits));
    });
    const pin = pixel(this.pinned(axis));
    this.line = svg("line", { class: "cursor", y2: top });
    this.selection = svg("rect", { class: "selection", height: top });
    const over = svg(
      "g",
      { transform: `translate(${GUTTER} 0)` },
      svg("g", { class: "axis" }, ...labels),
      svg("text", { class: "title unit", x: -GUTTER, y: top + 12 }, term(unit)),
      pin >= 0 && pin <= width ? svg("line", { class: "pin", x1: pin, x2: pin, y2: top }) : "",
      this.line,
      this.selection,
    );
    const viewBox = `0 0 ${width + GUTTER + 8} ${top + AXIS_HEIGHT}`;
    this.host.replaceChildren(svg("svg", { viewBox }, ...shapes, over));
    this.point(this.cursor);
  }

  point(x) {
    this.cursor = x = clamp(x, this.axis.least, this.axis.greatest);
    const visibility = x >= this.from && x <= this.to ? "visible" : "hidden";
    fill(this.line, { x1: this.pixel(x), x2: this.pixel(x), visibility }, []);
    const cells = this.read(x, this.axis).map(([title, value, curve]) => {
      const swatch = curve ? html("i", { class: `swatch ${curve}` }) : "";
      return html("div", { "data-reading": title }, html("small", {}, swatch, title), html("b", {}, value));
    });
    this.section.querySelector(".readout").replaceChildren(...cells);
  }

  step(share) {
    this.point(this.cursor + (this.to - this.from) * share);
    if (this.cursor < this.from || this.cursor > this.to) this.move(share * 25);
  }

  listen() {
    const views = {
      in: () => this.zoom(0.5),
      out: () => this.zoom(2),
      back: () => this.move(-0.5),
      on: () => this.move(0.5),
      whole: () => this.show(this.axis.least, this.axis.greatest),
    };
    const keys = {
      ...{ "+": views.in, "=": views.in, "-": views.out, 0: views.whole },
      ArrowLeft: () => this.step(-0.01),
      ArrowRight: () => this.step(0.01),
    };
    this.section.querySelector(".head").addEventListener("click", ({ target: { dataset } }) => {
      if (dataset.axis) this.setAxis(dataset.axis);
      views[dataset.view]?.();
    });
    this.host.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    this.host.addEventListener("dblclick", views.whole);
    this.host.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.25 : 0.8);
    });
    this.listenToDrags();
  }

  listenToDrags() {
    const { host } = this;
    const column = (event) => clamp(event.clientX - host.getBoundingClientRect().left - GUTTER, 0, this.width);
    const value = (pixel) => this.from + (pixel / this.width) * (this.to - this.from);
    let press = null;
    host.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      press = { column: column(event), mark: event.target.closest("[data-mark]") };
      host.setPointerCapture(event.pointerId);
      this.point(value(press.column));
    });
    host.addEventListener("pointermove", (event) => {
      const now = column(event);
      this.point(value(now));
      if (press) fill(this.selection, { x: Math.min(now, press.column), width: Math.abs(now - press.column) }, []);
    });
    const release = (event) => {
      const [start, now] = [press, column(event)];
      press = null;
      this.selection.setAttribute("width", 0);
      if (!start || event.type === "pointercancel") return;
      const [left, right] = [Math.min(start.column, now), Math.max(start.column, now)];
      if (right - left >= DRAG_PIXELS) this.show(value(left), value(right));
      else if (start.mark) this.pick(+start.mark.dataset.mark);
    };
    host.addEventListener("pointerup", release);
    host.addEventListener("pointercancel", release);
  }
}
