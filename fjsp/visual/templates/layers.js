// What a chart shows, from the back to the front. A layer is boxes of [start, end, top, bottom],
// lines of [time, height, time, height], or marks of [time, height, the lines of a tooltip, job].
function layersOf(chart, view, colouring, axis, isCrowded) {
  const { ink, alert, setup, travel, down, fold, profile } = chart.colours;
  const [top, bottom] = [-0.5, view.depth - 0.5];
  const where = (test) => view.bars.filter((bar) => test(chart.operations[bar[0]], bar)).map((bar) => bar.slice(1, 5));
  const upright = (time) => [time, top, time, bottom];
  const level = (height) => [chart.span[0], height, chart.span[1], height];
  const byColour = (bars) => [...Map.groupBy(bars, ([number]) => colouring.colours[colouring.of[number]])];
  const jobColour = (job) => (colouring.name === "job" ? colouring.colours[job] : "white");
  const isByJob = view.by === "job";
  const windows = (kind, symbol, sign) => [
    { lines: view.windows[kind].map(([, time, edge, height]) => [time, height, edge, height]), line: { color: ink, width: 1, dash: "dot" } },
    { name: `operation's ${kind}`, marks: view.windows[kind].map(([job, time, , height, text]) => [time, height, [text], job]), symbol, sign },
  ];
  const targets = (own, words, inRow, edge) => {
    const heights = isByJob ? own.map(([job]) => job + inRow) : stacked(own, chart, view, axis).map((rise) => edge - Math.sign(inRow) * rise);
    return own.map(([job, time, when], number) => [time, heights[number], [`${chart.jobs[job].name} ${words} ${when}`], job]);
  };
  // No seam runs between the stripes of a batch, so that it reads as one bar. Nor does one cover a thin lane.
  const hasSeam = ([number, , , upper, lower]) => !isCrowded && !chart.operations[number].batched && lower - upper > 0.15;
  const bars = [true, false].flatMap((seam) =>
    byColour(view.bars.filter((bar) => hasSeam(bar) === seam)).map(([fill, own]) => ({
      kind: "operations",
      boxes: own.map((bar) => bar.slice(1, 5)),
      fill,
      line: { color: "white", width: seam ? 0.7 : 0 },
    })),
  );
  return [
    { name: "travel", boxes: view.trips, fill: travel },
    ...byColour(view.blocked).map(([colour, own]) => ({
      name: "blocked",
      boxes: own.map((stay) => stay.slice(1, 5)),
      fill: `${colour}40`,
      line: { color: colour, width: 1, dash: "3px,2px" },
    })),
    ...bars,
    { name: "units in use", boxes: view.profiles.flatMap(({ steps }) => steps), fill: profile },
    { boxes: where((_, bar) => bar[1] === bar[2]), line: { color: ink, width: 1.5 } },
    { name: "batch", boxes: view.batches.map((batch) => batch.slice(1, 5)), line: { color: setup, width: isCrowded ? 0.3 : 1 } },
    { name: "done", boxes: where(({ state }) => state === "done"), fill: "#ffffffa6", swatch: `${profile}59` },
    { name: "setup", boxes: view.setups, fill: setup, opacity: isCrowded ? 0.5 : 1 },
    { name: "not working", boxes: view.breaks, fill: down, opacity: 0.85, mayVanish: true },
    { lines: axis.gaps.map(([, end]) => upright(end)), line: { color: fold, width: 0.8 } },
    { lines: view.borders.map(level), line: { color: fold, width: 0.6 } },
    { name: "past due", boxes: view.overdue, fill: alert },
    { name: "running", boxes: where(({ state }) => state === "running"), line: { color: ink, width: 1.5, dash: "2px,2px" } },
    { name: "changed", boxes: where(({ was }) => was).map(([start, end, upper]) => [start, end, upper - 0.09, upper]), fill: ink },
    { name: "units short", boxes: view.profiles.flatMap(({ excess }) => excess), fill: alert },
    { name: "all units", lines: view.capacities.map(level), line: { color: ink, width: 1, dash: "dashdot" } },
    { name: "violation", boxes: view.faults, fill: `${alert}40`, line: { color: alert, width: 2.5 } },
    { name: "over the limit", lines: view.overruns.map(([start, end, height]) => [start, height, end, height]), line: { color: alert, width: 2.5 } },
    { marks: view.overruns.flatMap(([start, end, height, text]) => [start, end].map((time) => [time, height, [text]])), symbol: "line-ns-open", colour: () => alert },
    { name: "now", lines: chart.now === null ? [] : [upright(chart.now)], line: { color: ink, width: 1.5, dash: "dash" } },
    { lines: (isByJob ? view.deadlines : []).map(([job, time]) => [time, job - 0.4, time, job + 0.4]), line: { color: ink, width: 2 } },
    { name: "pinned", marks: where(({ state }) => state === "pinned").map(([start, , upper]) => [start, upper]), symbol: "diamond", sign: "◆", colour: () => ink },
    { name: "due date", marks: targets(view.due, "is due", -0.4, top + 0.02), symbol: "triangle-down", sign: "▽" },
    { name: "deadline", marks: targets(view.deadlines, "must end by", 0.4, bottom - 0.02), symbol: "square", sign: "□" },
    ...windows("release", "triangle-right", "▷"),
    ...windows("deadline", "triangle-left", "◁"),
    { name: "missing", marks: view.missing, symbol: "x", sign: "✖", size: 14, colour: () => alert },
  ]
    .map((layer) => ({ colour: jobColour, ...layer }))
    .map((layer) => (layer.mayVanish ? { ...layer, boxes: layer.boxes.filter(([a, b]) => axis.place(a) < axis.place(b)) } : layer))
    .filter((layer) => (layer.boxes ?? layer.lines ?? layer.marks).length);
}

const [MARK_WIDTH, MARK_HEIGHT] = [0.006, 0.22]; // As a share of the axis, and in rows.

// Along an edge, marks that would hide each other are stacked inwards.
function stacked(targets, chart, { depth }, axis) {
  const width = MARK_WIDTH * (axis.place(chart.span[1]) - axis.place(chart.span[0]));
  const step = Math.min(MARK_HEIGHT * Math.max(1, depth / 20), depth / targets.length);
  const [rises, rightmost] = [[], []];
  for (const number of [...targets.keys()].sort((a, b) => targets[a][1] - targets[b][1])) {
    const place = axis.place(targets[number][1]);
    const level = [...rightmost, -Infinity].findIndex((taken) => place - taken >= width);
    [rises[number], rightmost[level]] = [step * level, place];
  }
  return rises;
}

// All boxes or lines of a layer are one path, which draws far faster than a bar for each. It
// reaches a screen beyond each edge, for panning.
function shapeOf(layer, axis, [first, last]) {
  const [low, high] = [2 * first - last, 2 * last - first];
  const near = (time) => Math.min(high, Math.max(low, axis.place(time)));
  const boxes = (layer.boxes ?? []).map(([start, end, top, bottom]) => [near(start), near(end), top, bottom]);
  const parts = [
    ...boxes.filter(([left, right]) => left < high && right > low).map(([left, right, top, bottom]) => `M${left},${top}H${right}V${bottom}H${left}Z`),
    ...(layer.lines ?? []).map(([since, from, until, to]) => `M${near(since)},${from}L${near(until)},${to}`),
  ];
  const { fill: fillcolor = "rgba(0,0,0,0)", line = { width: 0 }, opacity = 1 } = layer;
  return { type: "path", path: parts.join(""), layer: "between", fillrule: "nonzero", visible: parts.length > 0, fillcolor, line, opacity };
}

function traceOf({ marks, symbol, size = 9, colour }, axis, [first, last], ink) {
  const own = marks.filter(([time]) => first <= axis.place(time) && axis.place(time) <= last);
  const marker = { symbol, size, color: own.map((mark) => colour(mark[3])), line: { color: ink, width: 0.8 } };
  return { type: "scatter", mode: "markers", x: own.map(([time]) => axis.place(time)), y: own.map(([, height]) => height), marker, cliponaxis: false };
}

const MOST_CATEGORIES = 30;

function legendOf(layers, colouring) {
  const entry = (name, style, sign = "") => {
    const swatch = element("span", { className: sign ? "sign" : "key" }, sign);
    Object.assign(swatch.style, style);
    return element("span", {}, swatch, short(name, 30));
  };
  const border = ({ color, width, dash }) => `${Math.max(1, width)}px ${dash ? "dashed" : "solid"} ${color}`;
  const marks = [...new Map(layers.filter(({ name }) => name).map((layer) => [layer.name, layer])).values()].map((layer) => {
    if (layer.marks) return entry(layer.name, { color: layer.colour()?.replace("white", "") }, layer.sign);
    if (layer.lines) return entry(layer.name, { height: 0, width: "1.2rem", verticalAlign: "middle", borderTop: border(layer.line) });
    return entry(layer.name, { background: layer.swatch ?? layer.fill, border: layer.line && border(layer.line) });
  });
  const names = colouring.name === "job" ? [] : colouring.names;
  const categories = names.slice(0, MOST_CATEGORIES).map((name, number) => entry(name, { background: colouring.colours[number] }));
  return [...categories, ...(names.length > MOST_CATEGORIES ? [`and ${names.length - MOST_CATEGORIES} more`] : []), ...marks];
}
