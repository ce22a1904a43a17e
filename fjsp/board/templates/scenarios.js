// The form that states an assumption, and the scenarios side by side.
function wireScenarios(server, gantt, secondsOf) {
  const form = byId("assuming");
  const fieldsets = [...form.querySelectorAll("fieldset")];
  const showFields = () => fieldsets.forEach((each) => (each.hidden = each.disabled = each.name !== form.kind.value));
  form.kind.addEventListener("change", showFields);
  showFields();

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const valueOf = ({ type, value, dataset }) => {
      if (!dataset.of) return type === "number" ? Number(value) : value;
      const name = server.state[dataset.of][value];
      return dataset.all ? [name].filter(Boolean) : name;
    };
    const fields = [...form.elements[form.kind.value].elements].map((field) => [field.name, valueOf(field)]);
    server.send("what_if", { kind: form.kind.value, fields: Object.fromEntries(fields), seconds: secondsOf() });
  });
  form.remedies.addEventListener("click", () => server.send("remedies", { seconds: 3 * secondsOf() }));

  function fillForm({ axis, chart }) {
    for (const select of form.querySelectorAll("select[data-of]")) {
      const [names, chosen] = [server.state[select.dataset.of], select.selectedOptions[0]?.text];
      if (select.dataset.names === JSON.stringify(names)) continue;
      select.dataset.names = JSON.stringify(names);
      const options = names.map((name, number) => new Option(short(name, 40), number, false, short(name, 40) === chosen));
      select.replaceChildren(...(select.dataset.all ? [new Option(select.dataset.all, "")] : []), ...options);
    }
    const now = Math.max(0, chart.now ?? 0);
    const later = axis.hasDates ? now + DAY / axis.unit : Math.ceil(now + (chart.span[1] - now) / 4);
    for (const field of form.querySelectorAll("input[type=number], input[type=datetime-local]")) {
      const time = field.name === "start" ? now : later;
      field.value ||= axis.hasDates ? axis.iso(time) : time;
    }
    const saturday = axis.hasDates && axis.reading(now) + (6 - new Date(axis.reading(now)).getUTCDay()) * DAY;
    if (saturday) form.date.value ||= new Date(saturday).toISOString().slice(0, 10);
  }

  function cardOf({ id, name, gain, figures, late, onTime = [], isStale }) {
    const button = (text, command) => element("button", { type: "button", onclick: () => server.send(command, { scenario: id }) }, text);
    const jobs = late.map(([job, by, isNew]) => element("li", { className: isNew ? "alert" : "" }, `${short(job, 30)}: ${by} late${isNew ? " (new)" : ""}`));
    return element(
      "article",
      {},
      element("h3", {}, name),
      element("dl", {}, ...figures.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, value)])),
      gain ? element("p", {}, gain) : "",
      element("ul", {}, ...jobs, ...onTime.map((job) => element("li", { className: "good" }, `${short(job, 30)}: now on time`))),
      isStale ? element("p", { className: "hint" }, "Made from an earlier plan") : "",
      id === undefined ? "" : element("p", {}, button("Use this plan", "adopt"), " ", button("Remove", "discard")),
    );
  }

  server.addEventListener("state", () => {
    fillForm(gantt);
    const { scenarios, current } = server.state;
    byId("scenarios").replaceChildren(...(scenarios.length ? [current, ...scenarios].map(cardOf) : []));
  });
}
