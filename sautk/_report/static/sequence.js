// A sequence diagram around one event. RS-485's devices stand left of BS-SN, and CAN's nodes right.

const MASTER = "bs_sn";
const MAX_ARROWS = 1500;

class Sequence {
  constructor(section, packed, entries) {
    Object.assign(this, packed, { section, entries, times: sums(packed.t_us, 1e6), entry: null, hidden: new Set() });
    section.addEventListener("input", () => this.show(this.entry));
    section.addEventListener("click", ({ target }) => {
      const { message } = target.closest("button")?.dataset ?? {};
      if (message === undefined) return;
      if (!this.hidden.delete(message)) this.hidden.add(message);
      this.show(this.entry);
    });
    this.show(null);
  }

  show(entry) {
    const { section, times } = this;
    const [about, hint, diagram] = [".about", ".scroll + .hint", ".scroll"].map((part) => section.querySelector(part));
    this.entry = entry;
    about.textContent = entry ? `${number(entry.time, 1, "s")}: ${entry.text}` : tr("Pick an event in the timeline.");
    if (!entry) return;
    const reach = Math.min(+section.querySelector("select").value, this.reach_ms[entry.group] ?? this.reach_ms.other);
    const [from, to] = [-reach, reach].map((ms) => entry.time + ms / 1000);
    const middle = countUpTo(times, entry.time);
    const first = Math.max(countUpTo(times, from - 1e-7), middle - MAX_ARROWS / 2);
    const end = Math.min(countUpTo(times, to), middle + MAX_ARROWS / 2);
    const arrows = Array.from({ length: end - first }, (_, n) => this.arrow(first + n)).filter(
      ({ bus, name }) => section.querySelector(`[name="${bus}"]`).checked && !this.hidden.has(name),
    );
    const lanes = this.lanesOf(arrows);
    const events = this.entries.filter((other) => other === entry || (other.time >= from && other.time <= to));
    const rows = [
      ...events.map((other) => [other.time - 1e-7, this.eventRow(other)]),
      ...arrows.map((arrow) => [arrow.time, this.arrowRow(arrow, lanes)]),
    ].sort((a, b) => a[0] - b[0]);
    const names = html("div", { class: "lanes" }, ...lanes.map((lane) => html("b", {}, term(lane, lane))));
    diagram.style.setProperty("--lanes", lanes.length || 1);
    diagram.replaceChildren(
      html("div", { class: "row names" }, html("small", { class: "number" }, term("ms")), names),
      ...rows.map(([, row]) => row),
    );
    section.querySelector(".left-out").replaceChildren(
      ...[...this.hidden].map((name) => html("button", { "data-message": name, title: tr("Show it again") }, `+ ${name}`)),
    );
    hint.textContent =
      reach && to <= (this.full_at_s ?? Infinity)
        ? tr("Changes within {reach} ms: {count}. Click a message's name to hide it. A frame is drawn from its declared sender.", { count: arrows.length, reach })
        : tr("This run has too many events for the page to hold this one's frames. sautk export writes out every frame of the run.");
    diagram.scrollTop = diagram.querySelector(".instant").offsetTop - diagram.clientHeight / 2;
  }

  arrow(index) {
    const [bus, sender, declared, name, changes, trouble] = this.arrows[this.order[index]];
    const receivers = declared.length || bus !== "CAN" ? declared : this.nodes.filter((node) => node !== sender);
    return { time: this.times[index], bus, sender, receivers, name, changes, trouble };
  }

  lanesOf(arrows) {
    const on = (wanted) => arrows.flatMap(({ bus, sender, receivers }) => (bus === wanted ? [sender, ...receivers] : []));
    const can = new Set(on("CAN").sort());
    const line = on("RS-485").filter((name) => name !== MASTER && !can.has(name));
    return [...new Set([...line.sort(), MASTER, ...can])].filter(Boolean);
  }

  offset(time) {
    const ms = (time - this.entry.time) * 1000;
    return html("small", { class: "number" }, (ms >= 0 ? "+" : "") + number(ms, 1));
  }

  eventRow(event) {
    const kind = event === this.entry ? "instant" : "";
    return html("div", { class: `row event ${event.group} ${kind}` }, this.offset(event.time), html("span", {}, event.text));
  }

  arrowRow({ time, bus, sender, receivers, name, changes, trouble }, lanes) {
    const at = lanes.indexOf(sender);
    const ends = sender ? receivers.map((receiver) => lanes.indexOf(receiver)) : [];
    const [left, right] = sender ? [Math.min(at, ...ends), Math.max(at, ...ends)] : [0, lanes.length - 1];
    const cells = lanes.map((_, n) => {
      const marks = [n > left && n <= right && "left", n >= left && n < right && "right"];
      marks.push(n === at ? "from" : ends.includes(n) && (n < at ? "back" : "on"));
      return html("i", { class: marks.filter(Boolean).join(" ") });
    });
    const route = `${bus}: ${sender ? term(sender, sender) : "?"} → ${receivers.map((each) => term(each, each)).join(", ") || "?"}`;
    const values = changes.flatMap(([field, was, now]) => [" ", html("span", {}, `${field} `, was === null ? "" : `${was} → `, html("mark", {}, now))]);
    return html(
      "div",
      { class: `row ${bus === "CAN" ? "can" : "line"} ${trouble ? "trouble" : ""}` },
      this.offset(time),
      html("div", { class: "lanes", role: "img", "aria-label": route, title: route }, ...cells),
      html("div", {}, name ? html("button", { "data-message": name }, name) : bus, ...values, trouble ? ` ${trouble}` : ""),
    );
  }
}
