// Strings among the children become text, so no name is ever read as markup.
function element(tag, properties = {}, ...children) {
  const { dataset, ...rest } = properties;
  const made = Object.assign(document.createElement(tag), rest);
  Object.assign(made.dataset, dataset);
  made.append(...children);
  return made;
}

const loaded = new Promise((done) => document.addEventListener("DOMContentLoaded", done));
const byId = (id) => document.getElementById(id);
const short = (text, most) => (text.length > most ? `${text.slice(0, most - 8)}…${text.slice(-7)}` : text);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function tableOf(headings, rows) {
  const cell = (tag) => (content) => element(tag, { className: content?.length > 24 ? "text" : "" }, content ?? "");
  const lines = rows.map(({ cells, ...dataset }) => element("tr", { dataset }, ...cells.map(cell("td"))));
  const head = element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", {}, text))));
  return element("table", {}, head, element("tbody", {}, ...lines));
}

// The later rows of a batch lack the first cells, which they share.
function cellsByColumn(row, columns) {
  return [...row.cells].map((cell, number) => [cell, number + columns - row.cells.length]);
}

// A table that is too wide for the screen becomes a card for each row. Its rows take the keyboard.
function fitTables(root = document) {
  const tables = [...root.querySelectorAll("table")].filter((table) => table.checkVisibility() && !table.closest("#sheets"));
  tables.forEach((table) => table.classList.remove("cards"));
  for (const table of tables.filter((each) => each.offsetWidth > each.parentElement.clientWidth + 1)) {
    const headings = [...(table.tHead?.rows[0].cells ?? [])].map((cell) => cell.textContent);
    for (const row of table.querySelectorAll("tbody tr")) {
      for (const [cell, column] of cellsByColumn(row, headings.length)) cell.dataset.heading = headings[column] ?? "";
    }
    table.classList.add("cards");
  }
  for (const table of tables) table.querySelectorAll(LEADING_ROWS).forEach((row) => (row.tabIndex = 0));
}

const LEADING_ROWS = "tr[data-op], tr[data-job], tr[data-row]";
window.addEventListener("resize", () => fitTables());
document.addEventListener("toggle", ({ target }) => fitTables(target), true);
