// The frames around one event. A field is marked if it differs from that message's previous frame.

class Frames {
  constructor(section, packed) {
    Object.assign(this, packed, { section, times: sums(packed.t_us, 1e6), entry: null });
    section.addEventListener("input", () => this.show(this.entry));
    this.show(null);
  }

  checked = (name) => this.section.querySelector(`[name="${name}"]`).checked;

  show(entry) {
    const { section, times } = this;
    const [about, hint, body] = [".about", ".hint", "tbody"].map((part) => section.querySelector(part));
    this.entry = entry;
    section.querySelector("[data-locate]").disabled = !entry;
    about.textContent = entry ? `${number(entry.time, 1, "s")}: ${entry.text}` : tr("Pick an event in the timeline.");
    if (!entry) return;
    const reach = this.reach_ms[entry.group] ?? this.reach_ms.other;
    const [first, middle, end] = [-reach, 0, reach].map((ms) => countUpTo(times, entry.time + ms / 1000 - 1e-7));
    const previous = new Map();
    const rows = (from, to) => Array.from({ length: to - from }, (_, n) => this.row(from + n, previous) ?? []).flat();
    const [before, after] = [rows(first, middle), rows(middle, end)];
    const instant = html("tr", { class: "instant" }, html("td", { colspan: 3 }, entry.text));
    body.replaceChildren(...before, instant, ...after);
    const kept = reach && entry.time + reach / 1000 <= (this.full_at_s ?? Infinity);
    hint.textContent = kept
      ? tr("{shown} of {all} frames within {reach} ms. Marked fields have just changed.", { shown: before.length + after.length, all: end - first, reach })
      : tr("This run has too many events for the page to hold this one's frames. sautk export writes out every frame of the run.");
    const scroll = section.querySelector(".scroll");
    scroll.scrollTop = instant.offsetTop - scroll.clientHeight / 2;
  }

  row(index, previous) {
    const [bus, place, name, content, raw, trouble] = this.wordings[this.order[index]];
    const [key, fields] = [`${bus} ${place} ${name}`, content.split(", ")];
    const before = previous.get(key) ?? fields;
    previous.set(key, fields);
    const changed = fields.map((field, n) => field !== before[n]);
    if (!this.checked(bus) || (this.checked("changes") && !trouble && !changed.includes(true))) return null;
    const offset = (this.times[index] - this.entry.time) * 1000;
    const shown = fields.flatMap((field, n) => [
      html(changed[n] ? "mark" : "span", {}, n + 1 < fields.length ? `${field},` : field),
      " ",
    ]);
    return html(
      "tr",
      { class: trouble ? "trouble" : "" },
      html("td", { class: "number" }, (offset >= 0 ? "+" : "") + number(offset, 1)),
      html("td", {}, html("small", {}, `${bus} ${place}`), " ", name),
      html("td", {}, ...shown, this.checked("raw") || !content ? html("code", {}, raw) : ""),
    );
  }
}
