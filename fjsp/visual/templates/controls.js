const MOST_MATCHES = 8;

// The search for a job, the buttons that zoom, and the rows of tables that lead to their bars.
function wireControls(gantt, showView) {
  const form = byId("controls");
  const follow = async (job, operation = null) => {
    const isOwn = (each, number) => (operation === null ? each.job === job : number === operation);
    if (!gantt.boxesOf(isOwn).length && gantt.view.by === "resource") await showView("machine");
    gantt.pick(job, operation);
    const marks = gantt.view.missing.filter((mark) => operation === null && mark[3] === job);
    gantt.reveal([...gantt.boxesOf(isOwn), ...marks.map(([time, height]) => [time, time, height, height])]);
  };
  const followRow = async ({ dataset: { op, job, row, view = "machine", since, until } }) => {
    if (op) return follow(gantt.chart.operations[op].job, Number(op));
    if (job) return follow(Number(job));
    await showView(view);
    const rows = gantt.view.rows.filter(([, name, owner]) => JSON.parse(row).includes(owner ?? name));
    const span = since ? [Number(since), Number(until)] : gantt.chart.span;
    gantt.range = span.map((time) => gantt.axis.place(time));
    if (gantt.range[0] >= gantt.range[1]) gantt.range = gantt.whole;
    gantt.pick(null);
    gantt.draw();
    gantt.reveal(rows.map(([middle]) => [...span, middle, middle]));
    for (const [middle] of rows) gantt.overlay.append(gantt.put(element("span", { className: "row" }), [...span, middle - 0.5, middle + 0.5]));
  };

  form.find.addEventListener("input", () => {
    const wanted = form.find.value.trim().toLocaleLowerCase();
    const jobs = gantt.chart.jobs.map((job, number) => [number, job]);
    const texts = ({ name, makes = "", labels = "" }) => `${name}\n${makes}\n${labels}`.toLocaleLowerCase();
    const matches = wanted ? jobs.filter(([, job]) => texts(job).includes(wanted)) : [];
    const [exact] = matches.length === 1 ? matches : matches.filter(([, { name }]) => name.toLocaleLowerCase() === wanted);
    const buttons = matches.slice(0, MOST_MATCHES).map(([number, { name }]) => element("button", { type: "button", onclick: () => follow(number) }, short(name, 40)));
    const rest = matches.length > MOST_MATCHES ? `and ${matches.length - MOST_MATCHES} more` : wanted && !matches.length ? "No job matches." : "";
    byId("matches").replaceChildren(...buttons, rest);
    gantt.pick(exact?.[0] ?? null);
    if (exact) gantt.reveal(gantt.boxesOf(({ job }) => job === exact[0]), false);
  });
  form.find.addEventListener("keydown", ({ key }) => key === "Enter" && byId("matches").querySelector("button")?.click());
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("click", ({ target: { dataset } }) => dataset.zoom && gantt.zoom(Number(dataset.zoom), Number(dataset.shift ?? 0)));
  for (const type of ["click", "keydown"]) {
    document.addEventListener(type, ({ target, key = "Enter" }) => key === "Enter" && target.closest(LEADING_ROWS) && followRow(target.closest(LEADING_ROWS)));
  }
}

// A job's operations in order of time.
function routeOf({ chart, axis }, job) {
  const own = chart.operations.map((each, op) => ({ ...each, op })).filter((each) => each.job === job);
  const rows = own.sort((a, b) => a.start - b.start).map(({ op, name, machine, start, end, state }) => ({ op, cells: [name, machine, axis.spell(start), axis.spell(end), state] }));
  return tableOf(["Operation", "Machine", "Start", "End", ""], rows);
}
