// The list of every event, a page at a time.

const PAGE_ROWS = 200;
const GROUPS = {
  fault: tr("Faults"),
  code: tr("Codes"),
  check: tr("Checks"),
  brake: tr("Brakes"),
  signal: tr("Signals"),
  driver: tr("Driver"),
  voice: tr("Voice"),
  other: tr("Other"),
};
const KIND_WORDS = {
  diagnostic: "code",
  fault_effect: "fault",
  epk_powered: "EPK",
  traction_cut: "traction",
  service_brake: "brake",
  emergency_brake: "brake",
  dps_lamps: "DPS lamps",
};
const kindOf = (kind) => term(kind, KIND_WORDS[kind]);

function entriesOf({ t_ms, order, wordings }) {
  return Array.from(sums(t_ms, 1000), (time, index) => {
    const [group, kind, text, label, marks] = wordings[order[index]];
    return { index, time, group, kind, text, label, marks };
  });
}

class Timeline {
  constructor(section, entries, trip, pick) {
    Object.assign(this, { section, entries, trip, page: 0, current: null });
    this.search = section.querySelector("[type=search]");
    this.boxes = {};
    for (const [group, title] of Object.entries(GROUPS)) {
      const count = entries.filter((entry) => entry.group === group).length;
      if (!count) continue;
      const box = (this.boxes[group] = html("input", { type: "checkbox", checked: "" }));
      const chip = html("label", { class: group }, box, ` ${title} `, html("small", {}, number(count)));
      section.querySelector(".chips").append(chip);
    }
    section.addEventListener("input", () => this.turnTo(0));
    section.addEventListener("click", ({ target }) => {
      const { page, row } = target.closest("button")?.dataset ?? {};
      if (page) this.turnTo(this.page + +page);
      if (row) pick(+row);
    });
    this.turnTo(0);
  }

  found() {
    const wanted = this.search.value.trim().toLowerCase();
    const matches = ({ kind, text }) => `${kind} ${kindOf(kind)} ${text}`.toLowerCase().includes(wanted);
    return this.entries.filter((entry) => this.boxes[entry.group].checked && (!wanted || matches(entry)));
  }

  turnTo(page) {
    const { section } = this;
    const [found, first] = [this.found(), page * PAGE_ROWS];
    const shown = found.slice(first, first + PAGE_ROWS);
    this.page = page;
    section.querySelector("ol").replaceChildren(...shown.map((entry) => this.row(entry)));
    section.querySelector(".scroll").scrollTop = 0;
    section.querySelector(".pager span").textContent = shown.length
      ? tr("{first} to {last} of {all}", { first: number(first + 1), last: number(first + shown.length), all: number(found.length) })
      : tr("No events");
    const [earlier, later] = section.querySelectorAll("[data-page]");
    earlier.disabled = page === 0;
    later.disabled = first + PAGE_ROWS >= found.length;
    earlier.parentElement.hidden = earlier.disabled && later.disabled;
  }

  row({ index, time, group, kind, text }) {
    const button = html(
      "button",
      { class: group, "data-row": index, "aria-current": index === this.current },
      html("span", { class: "number" }, number(time, 1, "s")),
      html("span", { class: "number quiet" }, number(this.trip.at(time), 0, "m")),
      html("b", {}, kindOf(kind)),
      html("span", {}, text),
    );
    return html("li", {}, button);
  }

  /** Brings the entry into the list's view, lifting a filter that hides it. */
  select(entry) {
    const { section } = this;
    const row = () => section.querySelector(`[data-row="${entry.index}"]`);
    section.querySelector("[aria-current=true]")?.setAttribute("aria-current", false);
    this.current = entry.index;
    if (!row()) {
      this.boxes[entry.group].checked = true;
      if (!this.found().includes(entry)) this.search.value = "";
      this.turnTo(Math.floor(this.found().indexOf(entry) / PAGE_ROWS));
    }
    row().setAttribute("aria-current", true);
    const scroll = section.querySelector(".scroll");
    const top = row().offsetTop - scroll.scrollTop;
    if (top < 0 || top > scroll.clientHeight - 20) scroll.scrollTop += top - scroll.clientHeight / 2;
  }
}
