// Sorting by a click on a heading, and finding rows by their text.

function compareCells(a, b) {
  if (a.dataset.value === undefined) return a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  const [first, second] = [a, b].map(({ dataset }) => (Number.isNaN(+dataset.value) ? -1 : +dataset.value));
  return first - second;
}

for (const table of document.querySelectorAll("table.sortable")) {
  const section = table.closest("section");
  const search = section.querySelector("[type=search]");
  const headings = [...table.tHead.rows[0].cells];
  const rows = [...table.tBodies[0].rows];
  const filter = () => {
    const wanted = search.value.trim().toLowerCase();
    for (const row of rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
    const found = rows.filter((row) => !row.hidden).length;
    section.querySelector("[role=status]").textContent = wanted ? tr("{found} of {all}", { found, all: rows.length }) : "";
  };
  search.addEventListener("input", filter);
  document.addEventListener("click", ({ target }) => {
    if (!target.closest("a.cell")) return;
    search.value = "";
    filter();
  });
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const numeric = rows[0].cells[column].dataset.value !== undefined;
      const down = heading.ariaSort ? heading.ariaSort === "ascending" : numeric;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", down ? "descending" : "ascending");
      rows.sort((a, b) => compareCells(a.cells[column], b.cells[column]) * (down ? -1 : 1));
      table.tBodies[0].append(...rows);
    });
  });
}
