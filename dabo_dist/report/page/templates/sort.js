const byName = new Intl.Collator("en", { numeric: true }).compare;

document.addEventListener("click", (event) => {
  const heading = event.target.closest("th[scope=col]");
  if (!heading) return;
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const text = heading.classList.contains("text");
  const body = heading.closest("table").tBodies[0];
  const entries = Array.from(body.rows, (row) => {
    const cell = row.cells[heading.cellIndex];
    const key = text ? cell.textContent : parseFloat(cell.dataset.value ?? cell.textContent);
    return { row, key, blank: Number.isNaN(key) };
  });
  entries.sort((a, b) =>
    a.blank || b.blank ? a.blank - b.blank : sign * (text ? byName(a.key, b.key) : a.key - b.key),
  );
  body.replaceChildren(...entries.map((entry) => entry.row));
});
