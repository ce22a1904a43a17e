const [controls, actions, placing] = ["controls", "actions", "placing"].map(byId);
const gantt = new Gantt(byId("gantt"), { dragmode: "pan", fades: false });
const server = new Server(() => ({ view: controls.view.value, colouring: controls.colouring.value || "job" }));
const carrier = new Carrier(gantt, server, say);
const secondsOf = () => Number(actions.seconds.value);
let shown = null;

function say(text, isAmiss = false) {
  Object.assign(byId("message"), { textContent: text, className: isAmiss ? "alert" : "" });
}

function showView(view = controls.view.value) {
  controls.view.value = view;
  return server.send("show");
}

function showList(id, title, { headings, rows, count }) {
  byId(id).hidden = !count;
  byId(id).querySelector("h2").textContent = `${title} (${count > rows.length ? `the first ${rows.length} of ` : ""}${count})`;
  byId(id).querySelector(".scroll").replaceChildren(tableOf(headings, rows));
}

function showState() {
  const [state, before] = [server.state, shown];
  const { chart, keys, jobs } = (shown = state);
  // Numbers stand for other things in another plan.
  const found = (number) => (number < 0 ? null : number);
  const key = before?.keys[gantt.selected];
  gantt.selected = found(keys.findIndex(([job, operation]) => job === key?.[0] && operation === key[1]));
  gantt.picked = found(jobs.indexOf(before?.jobs[gantt.picked]));
  if (carrier.load && !carrier.load.isDropped) say("The plan has changed, so that operation was put back.", true);
  else if (state.revision !== before?.revision || state.isAnswer) say(state.message, state.isAmiss);
  carrier.load = null;

  const [colouring] = Object.keys(chart.colourings);
  controls.colouring.replaceChildren(...state.colourings.map((name) => new Option(short(name, 30), name, false, name === colouring)));
  controls.fold.parentElement.hidden = !chart.gaps.length;
  gantt.show(chart, Object.keys(chart.views)[0], colouring, controls.fold.checked);
  const figure = ([name, value, isAmiss]) => element("div", {}, element("dt", {}, name), element("dd", { className: isAmiss ? "alert" : "" }, value));
  byId("figures").replaceChildren(...state.figures.map(figure));
  showList("violations", "Violations", state.violations);
  showList("late", "Late jobs", state.late);
  for (const name of ["undo", "redo"]) Object.assign(actions[name], { disabled: !state[name], title: state[name] ?? "" });
  actions.save.classList.toggle("unsaved", !state.isSaved);
  actions.save.textContent = state.isSaved ? "Saved" : "Save";
  actions.copy.hidden ||= state.isSaved;
  showSearch(state);
  showChosen();
  fitTables();
  document.body.dataset.ready = state.revision;
}

function showSearch({ search }) {
  byId("search").hidden = !search;
  for (const button of [actions.improve, byId("assuming").attempt, byId("assuming").remedies]) button.disabled = Boolean(search);
  if (!search) return;
  byId("search").querySelector("progress").value = search.share;
  byId("search").querySelector("span").textContent = search.text;
}

function showChosen() {
  const { chart, picked, selected, axis } = gantt;
  const { machines, choices, choiceOf, jobs } = server.state;
  const operation = chart.operations[selected];
  [byId("chosen").hidden, byId("advice").hidden, placing.hidden] = [picked === null, picked !== null, !operation];
  if (picked === null) return;
  byId("chosen").querySelector("h2").textContent = [chart.jobs[picked].name, operation?.name].filter(Boolean).join(" / ");
  byId("route").replaceChildren(routeOf(gantt, picked));
  byId("summary").replaceChildren(element("button", { type: "button", onclick: () => explain(jobs[picked]) }, "Why does this job end then?"));
  fitTables(byId("route"));
  if (!operation) return;
  const rows = choices[choiceOf[selected]];
  placing.machine.replaceChildren(...rows.map((row) => new Option(short(machines[row], 40), row, false, machines[row] === operation.machine)));
  placing.start.value = placing.start.defaultValue = axis.hasDates ? axis.iso(operation.start) : operation.start;
  placing.pin.textContent = operation.state === "pinned" ? "Unpin" : "Pin";
  for (const field of placing.elements) field.disabled = ["done", "running"].includes(operation.state);
}

async function explain(job) {
  const { summary, steps } = await server.ask("explain", { job }).catch(({ message }) => ({ summary: message, steps: [] }));
  byId("summary").replaceChildren(summary, element("ol", { id: "steps", className: "scroll" }, ...steps.map((text) => element("li", {}, text))));
}

function togglePin() {
  const operation = gantt.chart.operations[gantt.selected];
  if (operation) server.send(operation.state === "pinned" ? "unpin" : "pin", { operation: server.state.keys[gantt.selected] });
}

placing.addEventListener("submit", (event) => {
  event.preventDefault();
  const [{ machines, keys }, { value, defaultValue, type }] = [server.state, placing.start];
  const start = value === defaultValue ? null : type === "number" ? Number(value) : value;
  server.send("move", { operation: keys[gantt.selected], machine: machines[placing.machine.value], start });
});
placing.pin.addEventListener("click", togglePin);
actions.addEventListener("submit", (event) => (event.preventDefault(), server.send("improve", { seconds: secondsOf() })));
for (const name of ["undo", "redo", "save", "copy"]) actions[name].addEventListener("click", () => server.send(name));
byId("stop").addEventListener("click", () => server.send("stop"));
byId("report").href = `/report?token=${server.token}`;
controls.addEventListener("change", ({ target: { name } }) => name !== "find" && (name === "fold" ? showState() : showView()));
document.addEventListener("keydown", (event) => {
  const [key, isCommand] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  const isTyping = event.target.matches("input:is([type=search], [type=number]), select");
  const command = isCommand && (key === "s" ? "save" : !isTyping && { z: event.shiftKey ? "redo" : "undo", y: "redo" }[key]);
  if (command) (event.preventDefault(), server.send(command));
  else if (key === "p" && !isCommand && event.target === gantt.frame) togglePin();
});

gantt.addEventListener("pick", showChosen);
server.addEventListener("state", showState);
server.addEventListener("status", showSearch);
server.addEventListener("news", ({ text, conflict }) => {
  say(text, true);
  actions.copy.hidden &&= !conflict;
});
wireControls(gantt, showView);
wireScenarios(server, gantt, secondsOf);
server.send("show").then(() => server.watch());
