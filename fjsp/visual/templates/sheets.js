// A4 on its side, less the margins, in pixels. A list that would be smaller than this goes on.
const SHEET = { width: 1040, height: 700, leastZoom: 0.55 };

// Work lists for paper: one machine or person, for one day, on one sheet. Finished work is left out.
function wirePrinting(gantt) {
  const [form, sheets, { chart }] = [byId("printing"), byId("sheets"), gantt];
  const axis = new TimeAxis(chart, false);
  const lists = [...document.querySelectorAll("#lists details")];
  const present = Math.max(0, chart.now ?? 0);
  const dayOf = (time) => Math.floor(axis.reading(time) / DAY);
  const dayName = (day) => axis.spell(axis.timeOfReading(day * DAY + 12 * HOUR)).slice(0, -6);

  // The days on which a row has work left. A shop without dates has only one.
  function daysOf(row) {
    const [since, until] = row.dataset.span.split(" ").map(Number);
    const { state, stretches = [[since, until]] } = chart.operations[row.dataset.op];
    if (state === "done" || until < present || (until === present && since < until)) return [];
    if (!axis.hasDates) return [0];
    const parts = stretches.map(([start, end]) => [Math.max(start, since, present), Math.min(end, until)]).filter(([start, end]) => start < end || since === until);
    return (parts.length ? parts : [[Math.max(since, present), until]]).flatMap(([start, end]) => {
      const [first, last] = [dayOf(start), Math.floor((axis.reading(end) - 1) / DAY)];
      return Array.from({ length: Math.max(0, last - first) + 1 }, (_, number) => first + number);
    });
  }

  const rowsByDay = lists.map((list) => {
    const pairs = [...list.querySelectorAll("tr[data-span]")].flatMap((row) => [...new Set(daysOf(row))].map((day) => [day, row]));
    return Map.groupBy(pairs, ([day]) => day);
  });
  const days = [...new Set(rowsByDay.flatMap((own) => [...own.keys()]))].sort((a, b) => a - b);

  function sheetOf(list, day, rows) {
    const head = list.querySelector("thead").cloneNode(true);
    const copies = rows.map((row) => row.cloneNode(true));
    const cells = [head.rows[0], ...copies].flatMap((row) => cellsByColumn(row, head.rows[0].cells.length));
    const filled = new Set(cells.filter(([cell]) => cell.tagName === "TD" && cell.textContent).map(([, column]) => column));
    for (const [cell, column] of cells) {
      if (!filled.has(column)) cell.remove();
      if (axis.hasDates && column < 2) cell.textContent = cell.textContent.replace(`${dayName(day)} `, "");
    }
    for (const row of axis.hasDates ? copies : []) {
      const since = Number(row.dataset.span.split(" ")[0]);
      const today = chart.operations[row.dataset.op].stretches?.find(([start]) => start > since && dayOf(start) === day);
      if (today && dayOf(since) < day) row.cells[0].append(element("div", {}, `resumes ${axis.spell(today[0]).slice(-5)}`));
    }
    const title = element("h2", {}, list.dataset.name, axis.hasDates ? element("span", {}, dayName(day)) : "");
    const table = rows.length ? element("table", {}, head, element("tbody", {}, ...copies)) : element("p", {}, "Nothing is planned.");
    return element("section", {}, element("div", {}, title, ...byId("imprint").cloneNode(true).children, table));
  }

  function prepare() {
    const [what, day] = [form.what.value, form.day?.value ?? "all"];
    document.body.dataset.print = what === "overview" ? "overview" : "sheets";
    if (what === "overview") {
      gantt.isOnPaper = true;
      return gantt.draw();
    }
    const wanted = lists.flatMap((list, number) =>
      (day === "all" ? days : [Number(day)])
        .filter((each) => (what === "all" || day === "all" ? rowsByDay[number].has(each) : true) && ["all", String(number)].includes(what))
        .map((each) => sheetOf(list, each, (rowsByDay[number].get(each) ?? []).map(([, row]) => row))),
    );
    sheets.replaceChildren(...(wanted.length ? wanted : [element("section", {}, element("div", {}, ...byId("imprint").cloneNode(true).children, "No work is left."))]));
    const contents = [...sheets.querySelectorAll("section > div")];
    const zooms = contents.map((each) => Math.min(1, SHEET.width / each.scrollWidth, Math.max(SHEET.leastZoom, SHEET.height / each.scrollHeight)));
    contents.forEach((each, number) => (each.style.zoom = zooms[number]));
  }

  lists.forEach((list, number) => form.what.add(new Option(short(list.dataset.name, 40), number)));
  days.forEach((day, number) => form.day?.add(new Option(dayName(day), day, false, !number)));
  form.addEventListener("submit", (event) => (event.preventDefault(), window.print()));
  form.what.addEventListener("change", () => form.day && (form.day.disabled = form.what.value === "overview"));
  window.addEventListener("beforeprint", prepare);
  window.addEventListener("afterprint", () => {
    sheets.replaceChildren();
    if (gantt.isOnPaper) {
      gantt.isOnPaper = false;
      gantt.draw();
    }
  });
}
