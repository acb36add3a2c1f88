"use strict";

// Every table sorts by any of its columns, and a long one has a filter.
const LEAST_ROWS_TO_FILTER = 8;
const collator = new Intl.Collator(undefined, { numeric: true });

// A range sorts by its lower end, and words such as "no plan" sort after every figure.
function figureIn(cell) {
  const figure = parseFloat(cell.dataset.key ?? cell.textContent.replaceAll(",", ""));
  return Number.isNaN(figure) ? Number.MAX_VALUE : figure;
}

function sortRows(rows, header, sign) {
  const isText = header.classList.contains("text");
  const keyed = rows.map((row) => {
    const cell = row.cells[header.cellIndex];
    return { row, key: isText ? cell.textContent : figureIn(cell) };
  });
  keyed.sort((a, b) => sign * (isText ? collator.compare(a.key, b.key) : a.key - b.key));
  return keyed.map((each) => each.row);
}

// A filter heeds neither case nor accents.
function plain(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

function hasAll(row, words) {
  const text = plain(Array.from(row.cells, (cell) => cell.textContent).join(" "));
  return words.every((word) => text.includes(word));
}

function makeFilter(name) {
  const input = document.createElement("input");
  input.type = "search";
  input.placeholder = "any words";
  input.setAttribute("aria-label", `Filter ${name}`);
  const count = document.createElement("span");
  count.setAttribute("role", "status");
  const label = document.createElement("label");
  label.className = "filter";
  label.append("Filter", input, count);
  return { label, input, count };
}

function enliven(box) {
  const table = box.querySelector("table");
  const body = table.tBodies[0];
  const headers = Array.from(table.tHead.rows[0].cells);
  const filter = makeFilter(table.parentElement.getAttribute("aria-label"));
  let rows = Array.from(body.rows);

  function showRows() {
    const words = plain(filter.input.value).split(/\s+/).filter(Boolean);
    const kept = words.length ? rows.filter((row) => hasAll(row, words)) : rows;
    const fragment = document.createDocumentFragment();
    body.replaceChildren();
    kept.forEach((row) => fragment.append(row));
    body.append(fragment);
    filter.count.textContent = words.length ? `${kept.length} of ${rows.length} rows match` : "";
  }

  function sortBy(header) {
    const isAscending = header.getAttribute("aria-sort") !== "ascending";
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", isAscending ? "ascending" : "descending");
    rows = sortRows(rows, header, isAscending ? 1 : -1);
    showRows();
  }

  if (rows.length < 2) return;
  for (const header of headers) {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    header.addEventListener("click", () => sortBy(header));
  }
  if (rows.length >= LEAST_ROWS_TO_FILTER && !table.tFoot) {
    filter.input.addEventListener("input", showRows);
    box.prepend(filter.label);
  }
}

document.querySelectorAll(".table").forEach(enliven);

