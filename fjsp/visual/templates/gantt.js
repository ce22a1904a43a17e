const ROW_PIXELS = { usual: 40, least: 15 };
const HEIGHTS = { usual: 820, greatest: 4600, paper: 480 };
const PAPER_WIDTH = 1040; // A4 on its side, less the margins.
const NEAR = 7; // In pixels.

// The Gantt chart of the report and of the board. Plotly draws it, and zooms and pans.
// It sends "pick" with a job and an operation, and "draw" whenever its overlay is new.
class Gantt extends EventTarget {
  picked = null;
  selected = null;
  showsCritical = false;
  isOnPaper = false;

  constructor(frame, { dragmode, fades }) {
    super();
    Object.assign(this, { frame, dragmode, fades });
    this.strip = frame.appendChild(element("div", { className: "strip" }));
    this.plot = frame.appendChild(element("div"));
    this.tip = frame.appendChild(element("div", { className: "hovertext", hidden: true }));
    // Plotly would take a touch for a drag, and the page could not be scrolled.
    frame.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
    frame.addEventListener("pointermove", (event) => this.#hover(event));
    frame.addEventListener("pointerleave", ({ pointerType }) => (this.tip.hidden ||= pointerType === "mouse"));
    frame.addEventListener("pointerdown", (event) => this.#press(event));
    new ResizeObserver(() => this.chart && !this.isOnPaper && this.width !== frame.clientWidth && this.draw()).observe(frame);
  }

  // The times in sight stay so, unless that is all of them.
  show(chart, by, colouring, isFolded) {
    const times = this.isZoomed ? this.range.map((place) => this.axis.time(place)) : chart.span;
    const view = chart.views[by];
    if (by !== this.view?.by || view.depth !== this.view.depth) this.rows = [-0.5, view.depth - 0.5];
    Object.assign(this, { chart, view, colouring: chart.colourings[colouring], axis: new TimeAxis(chart, isFolded) });
    this.range = times.map((time) => this.axis.place(time));
    if (this.range[0] >= this.range[1]) this.range = this.whole;
    this.draw();
  }

  get whole() {
    return this.chart.span.map((time) => this.axis.place(time));
  }

  get isZoomed() {
    return Boolean(this.chart) && this.range.some((place, side) => place !== this.whole[side]);
  }

  zoom(factor, shift = 0) {
    const [first, last] = this.range;
    const [middle, half] = [(first + last) / 2 + shift * (last - first), (factor * (last - first)) / 2];
    if (2 * half >= this.whole[1] - this.whole[0]) return this.reset();
    if (half > 1e-6) this.range = [middle - half, middle + half];
    this.draw();
  }

  reset() {
    [this.range, this.rows] = [this.whole, [-0.5, this.view.depth - 0.5]];
    this.draw();
  }

  // Brings some boxes into sight, large enough to be seen.
  reveal(boxes, scrolls = true) {
    if (!boxes.length) return;
    const [left, right] = [Math.min(...boxes.map((box) => this.axis.place(box[0]))), Math.max(...boxes.map((box) => this.axis.place(box[1])))];
    const [top, bottom] = [Math.min(...boxes.map((box) => box[2])), Math.max(...boxes.map((box) => box[3]))];
    const [length, shown] = [right - left, this.range[1] - this.range[0]];
    const isTiny = length > 0 && (length / shown) * this.area.width < 12;
    const isCut = left < this.range[0] || right > this.range[1];
    const isAway = top < this.rows[0] || bottom > this.rows[1];
    if (isTiny || isCut) {
      const half = isTiny ? 6 * length : Math.max(shown, 1.1 * length) / 2;
      this.range = [(left + right) / 2 - half, (left + right) / 2 + half];
    }
    if (isAway) this.rows = [-0.5, this.view.depth - 0.5];
    if (isTiny || isCut || isAway) this.draw();
    const y = this.frame.getBoundingClientRect().top + this.area.top + this.y((top + bottom) / 2);
    if (scrolls && (y < 40 || y > innerHeight - 40)) window.scrollBy(0, y - innerHeight / 2);
  }

  boxesOf(test) {
    return this.view.bars.filter(([number]) => test(this.chart.operations[number], number)).map((bar) => bar.slice(1, 5));
  }

  pick(job, operation = null) {
    const isNewRow = this.view.by === "job" && job !== this.picked;
    [this.picked, this.selected] = [job, operation];
    if (isNewRow) this.draw();
    else this.drawOverlay();
    this.dispatchEvent(new Event("pick"));
  }

  // Pixels within the plot, and back.
  x(time) {
    return ((this.axis.place(time) - this.range[0]) / (this.range[1] - this.range[0])) * this.area.width;
  }

  y(height) {
    return ((height - this.rows[0]) / (this.rows[1] - this.rows[0])) * this.area.height;
  }

  timeAt(x) {
    return this.axis.time(this.range[0] + (x / this.area.width) * (this.range[1] - this.range[0]));
  }

  pointOf({ clientX, clientY }) {
    const { left, top } = this.frame.getBoundingClientRect();
    return [clientX - left - this.area.left, clientY - top - this.area.top];
  }

  put(mark, [start, end, top, bottom]) {
    const [left, right] = [Math.max(-3, this.x(start)), Math.min(this.area.width + 3, this.x(end))];
    Object.assign(mark.style, { left: `${left}px`, width: `${right - left}px`, top: `${this.y(top)}px`, height: `${this.y(bottom) - this.y(top)}px` });
    return mark;
  }

  // Returns what lies at a point: the lines of its tooltip, and its job, operation and box if it has any.
  hit([x, y]) {
    if (x < -NEAR || x > this.area.width + NEAR || y < -NEAR || y > this.area.height + NEAR) return null;
    const { chart, view } = this;
    const covers = (margin) => ([start, end, top, bottom]) => this.y(top) <= y && y <= this.y(bottom) && this.x(start) - margin <= x && x <= this.x(end) + margin;
    const barAt = (bars, margin) => bars.findLast((bar) => covers(margin)(bar.slice(1, 5)));
    const mark = this.layers.flatMap(({ marks }) => marks ?? []).findLast(([time, height, lines]) => lines && Math.hypot(this.x(time) - x, this.y(height) - y) <= NEAR);
    if (mark) return { lines: mark[2], job: mark[3] };
    const [stay, step] = [barAt(view.blocked, 0), view.profiles.flatMap(({ steps }) => steps).find(covers(0))];
    const bar = barAt(view.bars, 0) ?? (stay ? null : barAt(view.bars, 3));
    if (bar) return { lines: this.describe(bar[0], bar[5]), job: chart.operations[bar[0]].job, operation: bar[0], box: bar.slice(1, 5) };
    if (stay) return { lines: stay[5], job: chart.operations[stay[0]].job };
    return step ? { lines: [`${step[4]} in use`, `${this.axis.spell(step[0])} to ${this.axis.spell(step[1])}`] } : null;
  }

  describe(number, note) {
    const { job, name, machine, start, end, state, was, details = [], faults = [] } = this.chart.operations[number];
    const [own, when] = [this.chart.jobs[job], `${this.axis.spell(start)} to ${this.axis.spell(end)}`];
    const wrong = faults.map((text) => element("span", { className: "alert" }, text));
    return [`${short(own.name, 60)} / ${short(name, 60)}`, own.makes, short(machine, 60), when, note, ...details, state, was, ...wrong].filter(Boolean);
  }

  draw() {
    const { chart, view, axis, range } = this;
    this.width = this.isOnPaper ? PAPER_WIDTH : this.frame.clientWidth;
    const grown = Math.min(HEIGHTS.greatest, ROW_PIXELS.least * view.depth);
    const usual = Math.min(this.isOnPaper ? HEIGHTS.paper : HEIGHTS.usual, ROW_PIXELS.usual * view.depth);
    const height = this.isOnPaper ? usual : Math.max(usual, grown);
    const rows = this.#namedRows(height);
    const left = Math.max(38, 10 + Math.max(0, ...rows.map(([, name]) => widthOf(name))));
    this.area = { left, top: 44, width: Math.max(40, this.width - left - 36), height };
    const meanPixels = view.bars.reduce((sum, [, start, end]) => sum + this.x(end) - this.x(start), 0) / view.bars.length;
    this.layers = layersOf(chart, view, this.colouring, axis, meanPixels < 5);
    const ticks = axis.ticks(...range, this.area.width);
    const layout = {
      width: this.width,
      height: height + 52,
      margin: { l: left, r: 36, t: this.area.top, b: 8, autoexpand: false },
      font: FONT,
      showlegend: false,
      hovermode: false,
      dragmode: this.dragmode,
      shapes: this.layers.filter(({ marks }) => !marks).map((layer) => shapeOf(layer, axis, range)),
      xaxis: { type: "linear", range: [...range], side: "top", zeroline: false, tickangle: 0, ticklabelstandoff: 5, ticklabeloverflow: "allow", ...ticks },
      yaxis: {
        range: this.rows.toReversed(),
        fixedrange: this.dragmode === "pan",
        tickvals: rows.map(([middle]) => middle),
        // Plotly reads markup in any text.
        ticktext: rows.map(([, name]) => `${name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;")} `),
        ticklabeloverflow: "allow",
        showgrid: false,
        zeroline: false,
      },
    };
    const traces = this.layers.filter(({ marks }) => marks).map((layer) => traceOf(layer, axis, range, chart.colours.ink));
    const isNew = !this.plot.on;
    Plotly.react(this.plot, [{ x: [], y: [] }, ...traces], layout, { displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false });
    // Plotly leaves a shape of the layer "between" on the page when the list gets shorter.
    for (const shape of this.plot.querySelectorAll(".shapelayer > [data-index]")) if (shape.dataset.index >= layout.shapes.length) shape.remove();
    if (isNew) this.#listen();
    this.#drawStrip(height > HEIGHTS.usual ? ticks : null);
    byId("legend").replaceChildren(...legendOf(this.layers, this.colouring));
    this.drawOverlay();
  }

  drawOverlay() {
    this.overlay?.remove();
    this.tip.before((this.overlay = overlayOf(this)));
    this.dispatchEvent(new Event("draw"));
  }

  // A chart that is taller than the screen has a copy of its axis, which stays in sight.
  #drawStrip(ticks) {
    const labels = ticks?.tickvals.map((place, number) => {
      const label = element("span", {}, ticks.ticktext[number].replace("<br>", "\n"));
      label.style.left = `${this.area.left + this.x(this.axis.time(place))}px`;
      return label;
    });
    this.strip.replaceChildren(labels ? element("div", {}, ...labels) : "");
  }

  // The rows in sight that have room for their names, the picked job's first.
  #namedRows(height) {
    const [top, bottom] = this.rows;
    const [room, most] = [((FONT.size + 2) * (bottom - top)) / height, this.width < 600 ? 14 : 28];
    const rows = this.view.rows.filter(([middle]) => top <= middle && middle <= bottom);
    const first = this.view.by === "job" ? rows.filter(([middle]) => middle === this.picked) : [];
    let last = -Infinity;
    const others = rows.filter(([middle]) => first.every(([own]) => Math.abs(own - middle) >= room) && middle - last >= room && ((last = middle), true));
    return [...first, ...others].map(([middle, name]) => [middle, short(name, most)]);
  }

  #listen() {
    this.plot.on("plotly_relayouting", () => this.dragmode === "pan" && this.overlay.remove());
    this.plot.on("plotly_relayout", () => {
      [this.range, this.rows] = [[...this.plot.layout.xaxis.range], this.plot.layout.yaxis.range.toReversed()];
      this.draw();
    });
    this.plot.on("plotly_doubleclick", () => this.reset());
  }

  #hover(event) {
    const found = this.chart && !(event.buttons && event.pointerType === "mouse") && this.hit(this.pointOf(event));
    this.tip.hidden = !found;
    this.frame.classList.toggle("on-a-bar", found?.operation !== undefined);
    if (!found) return;
    const [[x, y], [title, ...rest]] = [this.pointOf(event), found.lines];
    this.tip.replaceChildren(element("b", {}, title), ...rest.map((line) => element("div", {}, line)));
    const left = Math.max(0, Math.min(this.area.left + x + 12, this.width - this.tip.offsetWidth));
    const isLow = event.clientY + 18 + this.tip.offsetHeight > innerHeight;
    Object.assign(this.tip.style, { left: `${left}px`, top: `${this.area.top + y + (isLow ? -12 - this.tip.offsetHeight : 18)}px` });
  }

  // Plotly covers the page while a button is down, so a click is known by where it comes up.
  #press(down) {
    const ended = new AbortController();
    const release = (up) => {
      ended.abort();
      if (up.type === "pointercancel" || down.button || Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > 4) return;
      const { job = null, operation = null } = this.hit(this.pointOf(up)) ?? {};
      const isSame = this.fades && job === this.picked && operation === this.selected;
      this.pick(isSame ? null : job, isSame ? null : operation);
      this.#hover(up);
    };
    for (const type of ["pointerup", "pointercancel"]) window.addEventListener(type, release, { signal: ended.signal });
  }
}
