const chart = JSON.parse(byId("chart").textContent);
const controls = byId("controls");
const gantt = new Gantt(byId("gantt"), { dragmode: "zoom", fades: true });

function showView(view = controls.view.value) {
  controls.view.value = view;
  gantt.showsCritical = controls.critical.checked;
  gantt.show(chart, view, controls.colouring.value, controls.fold.checked);
}

function explain() {
  const number = gantt.picked ?? chart.lastJob;
  const [job, steps, seen] = [chart.jobs[number], [], new Set()];
  for (let op = job?.last ?? null; op !== null && !seen.has(op); op = chart.operations[op].cause) {
    seen.add(op);
    steps.unshift(...chart.operations[op].steps);
  }
  byId("route-title").textContent = job ? `The route of ${job.name}` : "";
  byId("route").replaceChildren(job ? routeOf(gantt, number) : "");
  byId("summary").textContent = job?.summary ?? "Nothing is scheduled.";
  byId("steps").replaceChildren(...steps.map((text) => element("li", {}, text)));
  fitTables(byId("route"));
}

controls.view.value = chart.view;
controls.critical.checked = chart.showCritical;
controls.fold.checked = chart.fold;
controls.critical.disabled = !chart.operations.some((operation) => operation.critical);
Object.keys(chart.colourings).forEach((name) => controls.colouring.add(new Option(short(name, 30), name, false, name === chart.colouring)));
controls.addEventListener("change", ({ target }) => target.name !== "find" && showView());
gantt.addEventListener("pick", explain);
wireControls(gantt, showView);
loaded.then(() => {
  showView();
  wirePrinting(gantt);
  explain();
  fitTables();
  document.body.dataset.ready = "true";
});
