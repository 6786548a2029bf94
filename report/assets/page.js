"use strict";

const MOST_ROWS_SHOWN = 1000;
const collator = new Intl.Collator("en", { numeric: true });

function numberIn(text) {
  return /^[-+]?[\d.]+(e[-+]?\d+)?(%|\/\d+)?$/.test(text) ? parseFloat(text) : NaN;
}

// Numbers come before text in either direction, so that a missing value is never on top.
function compareCells(a, b, direction) {
  const x = numberIn(a);
  const y = numberIn(b);
  if (isNaN(x) !== isNaN(y)) return isNaN(x) ? 1 : -1;
  return direction * (isNaN(x) ? collator.compare(a, b) : x - y);
}

function onSort(table, sort) {
  const heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, column) => {
    head.addEventListener("click", () => {
      const ascending = head.getAttribute("aria-sort") !== "ascending";
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", ascending ? "ascending" : "descending");
      sort(column, ascending ? 1 : -1);
    });
  });
}

for (const table of document.querySelectorAll("table.sortable")) {
  onSort(table, (column, direction) => {
    const rows = [...table.tBodies[0].rows];
    rows.sort((a, b) => compareCells(a.cells[column].textContent, b.cells[column].textContent, direction));
    table.tBodies[0].append(...rows);
  });
}

const runs = JSON.parse(document.getElementById("run-rows").textContent);
const runTable = document.getElementById("runs");
const filter = document.getElementById("filter");

function showRuns() {
  const words = filter.value.toLowerCase().split(/\s+/);
  const matching = runs.filter((run) => {
    const text = run.join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  });
  const body = document.createElement("tbody");
  for (const run of matching.slice(0, MOST_ROWS_SHOWN)) {
    const row = body.insertRow();
    for (const text of run) row.insertCell().textContent = text;
  }
  runTable.tBodies[0].replaceWith(body);
  const cut = matching.length > MOST_ROWS_SHOWN ? `; the first ${MOST_ROWS_SHOWN} are shown` : "";
  document.getElementById("shown").textContent = `${matching.length} of ${runs.length} runs${cut}`;
}

onSort(runTable, (column, direction) => {
  runs.sort((a, b) => compareCells(a[column], b[column], direction));
  showRuns();
});
filter.addEventListener("input", showRuns);
showRuns();
