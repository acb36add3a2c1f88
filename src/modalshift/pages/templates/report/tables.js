"use strict";

// Every table sorts by any of its columns, and a long one has a filter.
const LEAST_ROWS_TO_FILTER = 8;
const SPELT_OUT = { ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th" };
const collator = new Intl.Collator(undefined, { numeric: true });

// A range sorts by its lower end. Words such as "no plan" have no figure.
function figureIn(cell, isText) {
  return parseFloat(cell.dataset.key ?? (isText ? "" : cell.textContent.replaceAll(",", "")));
}

// Figures come first, then words, and blanks last, in either direction.
function sortRows(rows, header, sign) {
  const isText = header.classList.contains("text");
  const keyed = rows.map((row) => {
    const cell = row.cells[header.cellIndex];
    const figure = figureIn(cell, isText);
    const rank = Number.isNaN(figure) + (cell.textContent === "");
    return { row, rank, figure, text: cell.textContent };
  });
  const order = (a, b) => (a.rank ? collator.compare(a.text, b.text) : a.figure - b.figure);
  keyed.sort((a, b) => a.rank - b.rank || sign * order(a, b));
  return keyed.map((each) => each.row);
}

// A filter heeds neither case, nor accents, nor apostrophes, nor the commas in a figure.
function plain(text) {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}|['’ʼ]|(?<=\d),(?=\d{3}(?!\d)|\d{0,2}$)/gu, "")
    .replace(/[^ -~]/g, (letter) => SPELT_OUT[letter] ?? letter);
}

// Words that stand together in the table, as "customer 2" does, are one term.
function termsOf(query, texts) {
  const shape = (text) => text.replace(/\d+/g, "0");
  const shapes = texts.map(shape);
  const terms = [];
  for (const word of plain(query).split(/\s+/).filter(Boolean)) {
    const phrase = `${terms.at(-1)} ${word}`;
    const pattern = patternOf(shape(phrase));
    if (terms.length && shapes.some((text) => pattern.test(text))) terms.splice(-1, 1, phrase);
    else terms.push(word);
  }
  return terms;
}

// A term starts where a word does. A number that ends a phrase is the whole of its number.
function patternOf(term) {
  const start = /^[a-z\d]/.test(term) ? "(?<![a-z\\d]|\\d\\.)" : "";
  const end = / \d+$/.test(term) ? "(?!\\d)" : "";
  return new RegExp(start + term.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&") + end);
}

function matching(rows, query) {
  const texts = rows.map((row) => plain(Array.from(row.cells, (cell) => cell.textContent).join("\n")));
  const patterns = termsOf(query, texts).map(patternOf);
  return rows.filter((_, number) => patterns.every((pattern) => pattern.test(texts[number])));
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
    const query = filter.input.value.trim();
    const kept = query ? matching(rows, query) : rows;
    const fragment = document.createDocumentFragment();
    body.replaceChildren();
    kept.forEach((row) => fragment.append(row));
    body.append(fragment);
    filter.count.textContent = query ? `${kept.length} of ${rows.length} rows match` : "";
    for (const part of box.querySelectorAll(".all")) part.hidden = kept.length <= box.dataset.openRows;
    box.querySelector(".all span")?.replaceChildren(kept.length.toLocaleString("en"));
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

// A printout has the folded tables too.
let folded = [];
addEventListener("beforeprint", () => {
  folded = Array.from(document.querySelectorAll("details:not([open])"));
  folded.forEach((part) => (part.open = true));
});
addEventListener("afterprint", () => folded.forEach((part) => (part.open = false)));

