const FONT = { family: "system-ui, sans-serif", size: 11 };
const MOST_LABELS = 600;
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `${FONT.size}px ${FONT.family}` });
const widthOf = (text) => ruler.measureText(text).width;

// Highlights and labels lie in a layer of their own. It is redrawn without Plotly, so picking a
// job is instant however large the chart is, and labels appear as zooming makes room for them.
function overlayOf(gantt) {
  const { chart, view, colouring, axis, area, picked, selected, showsCritical } = gantt;
  const layer = element("div", { id: "overlay" });
  Object.assign(layer.style, { left: `${area.left}px`, top: `${area.top}px`, width: `${area.width}px`, height: `${area.height}px`, font: ruler.font });
  const add = (className, box, ...children) => layer.appendChild(gantt.put(element("span", { className }, ...children), box));
  const visible = ([start, end]) => Math.min(gantt.x(end), area.width) - Math.max(gantt.x(start), 0);
  const inSight = ([, start, end, upper, lower]) => lower >= gantt.rows[0] && upper <= gantt.rows[1] && visible([start, end]) >= 0;
  const hasLine = (upper, lower) => gantt.y(lower) - gantt.y(upper) >= FONT.size;
  // The parts of a bar that no break covers. With the breaks folded away, that is all of it.
  const stretchesOf = ([number, since, until]) => {
    const parts = (chart.operations[number].stretches ?? [[since, until]])
      .filter(([start, end]) => (start < until || end <= until) && (end > since || start >= since))
      .map(([start, end]) => [Math.max(start, since), Math.min(end, until)]);
    const isWhole = parts.reduce((sum, [start, end]) => sum + axis.place(end) - axis.place(start), 0) >= axis.place(until) - axis.place(since) - 1e-6;
    return (isWhole ? [[since, until]] : parts).filter((part) => visible(part) >= 0).sort((a, b) => visible(b) - visible(a));
  };
  let labels = 0;
  const addLabel = (className, bar, texts) => {
    if (labels >= MOST_LABELS || visible(bar.slice(1)) < 14 || !hasLine(bar[3], bar[4])) return null;
    const [stretch] = stretchesOf(bar);
    const text = stretch && texts.find((each) => widthOf(each) <= visible(stretch) - 4);
    labels += Boolean(text);
    return text && add(className, [...stretch, bar[3], bar[4]], element("b", {}, text));
  };

  const fades = gantt.fades && (picked !== null || showsCritical);
  for (const bar of view.bars.filter(inSight)) {
    const [number, , , upper, lower, , units] = bar;
    const [operation, category] = [chart.operations[number], colouring.of[number]];
    const kinds = [operation.job === picked && "picked", showsCritical && operation.critical && "critical"].filter(Boolean);
    for (const stretch of kinds.length ? stretchesOf(bar) : []) {
      const mark = add([...kinds, operation.faults ? "faulty" : ""].join(" "), [...stretch, upper, lower]);
      mark.style.background = fades ? colouring.colours[category] : "";
    }
    if (number === selected) add("selected", bar.slice(1, 5));
    const main = view.by === "job" ? operation.machine : chart.jobs[operation.job].name;
    const full = units ? `${main} ${units}` : main;
    const label = addLabel("label", bar, [`${full} ${view.by === "resource" ? operation.machine : operation.name}`, full, main]);
    const isPale = fades ? !kinds.length : operation.state === "done";
    if (label) label.style.color = isPale ? chart.colours.setup : colouring.inks[category];
  }
  // A batch whose stripes are too thin for names has them on a tag.
  for (const batch of view.batches.filter(inSight)) {
    const [, , , upper, lower, members, texts] = batch;
    if (!hasLine(upper, upper + (lower - upper) / members)) addLabel("label tag", batch, texts);
  }
  for (const { steps, peak } of view.profiles) {
    const top = Math.min(...steps.map((step) => step[2]));
    add("peak", [...chart.span, top, top + 0.5], `peak ${peak}`);
  }
  layer.classList.toggle("fades", fades);
  return layer;
}
