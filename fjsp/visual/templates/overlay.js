// Highlights and labels lie in a layer of their own. It is redrawn without Plotly, so picking a
// job is instant however large the chart is, and labels appear as zooming makes room for them.
function drawOverlay() {
  const area = gantt.querySelector(".nsewdrag").getBoundingClientRect();
  const frame = gantt.getBoundingClientRect();
  const [first, last] = gantt.layout.xaxis.range.map(fromAxis);
  const [bottom, top] = gantt.layout.yaxis.range;
  const [across, downwards] = [area.width / (last - first), area.height / (bottom - top)];
  const place = (element, left, upper, width, height) =>
    Object.assign(element.style, { left: `${left}px`, top: `${upper}px`, width: `${width}px`, height: `${height}px` });
  const layer = Object.assign(document.createElement("div"), { id: "overlay" });
  place(layer, area.left - frame.left, area.top - frame.top, area.width, area.height);
  const add = (className, [start, end], upper, lower) => {
    const [left, right] = [Math.max(start, first), Math.min(end, last)];
    const element = layer.appendChild(Object.assign(document.createElement("span"), { className }));
    place(element, (left - first) * across, (upper - top) * downwards, (right - left) * across, (lower - upper) * downwards);
    return element;
  };
  const visible = ([start, end]) => (Math.min(end, last) - Math.max(start, first)) * across;

  const ruler = document.createElement("canvas").getContext("2d");
  layer.style.font = ruler.font = `${LABEL_FONT.size}px ${LABEL_FONT.family}`;
  const [picked, showsCritical] = [chosenJob(), controls.critical.checked];
  const fades = picked !== null || showsCritical;
  const inSight = ([, , , upper, lower]) => lower >= top && upper <= bottom;
  const stretchesOf = ([number, since, until]) =>
    chart.operations[number].stretches
      .filter(([start, end]) => (start < until || end <= until) && (end > since || start >= since))
      .map(([start, end]) => [fold(Math.max(start, since)), fold(Math.min(end, until))])
      .filter((stretch) => visible(stretch) >= 0);
  const hasLine = (height) => height * downwards >= 11;
  let labels = 0;
  const addLabel = (className, [stretch], upper, lower, texts) => {
    const room = stretch ? visible(stretch) - 4 : 0;
    if (room < 10 || !hasLine(lower - upper) || labels >= MOST_LABELS) return null;
    const text = texts.find((each) => ruler.measureText(each).width <= room);
    if (!text) return null;
    labels += 1;
    const label = add(className, stretch, upper, lower);
    label.append(Object.assign(document.createElement("b"), { textContent: text }));
    return label;
  };

  for (const bar of currentView().bars.filter(inSight)) {
    const [number, , , upper, lower, , units] = bar;
    const [operation, stretches] = [chart.operations[number], stretchesOf(bar)];
    const job = chart.jobs[operation.job];
    const kinds = [operation.job === picked && "picked", showsCritical && operation.critical && "critical"].filter(Boolean);
    for (const stretch of kinds.length ? stretches : []) {
      add(kinds.join(" "), stretch, upper, lower).style.background = job.colour;
    }
    const main = controls.view.value === "job" ? operation.machine : job.name;
    const more = controls.view.value === "resource" ? operation.machine : operation.name;
    const full = units ? `${main} ${units}` : main;
    const label = addLabel("label", stretches, upper, lower, [`${full} ${more}`, full, main]);
    if (label) label.style.color = fades && !kinds.length ? chart.colours.setup : job.ink;
  }
  // A batch whose stripes are too thin for names has them on a tag.
  for (const batch of currentView().batches.filter(inSight)) {
    const [, , , upper, lower, members, texts] = batch;
    if (!hasLine((lower - upper) / members)) addLabel("label tag", stretchesOf(batch), upper, lower, texts);
  }
  layer.classList.toggle("fades", fades);
  document.getElementById("overlay")?.remove();
  // Between the bars and the tooltips, which Plotly keeps in its last drawing.
  gantt.querySelector(".main-svg:last-of-type").before(layer);
}
