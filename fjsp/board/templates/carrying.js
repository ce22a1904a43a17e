const [MAGNET, LEAST_STEP, KEY_STEP] = [6, 4, 10]; // In pixels.

// Carrying an operation to another time or machine, by pointer or by keys. The server does the rest.
class Carrier {
  load = null; // The operation's number, and the start and row that it is over.

  constructor(gantt, server, say) {
    Object.assign(this, { gantt, server, say });
    gantt.frame.addEventListener("pointerdown", (event) => this.#grab(event));
    gantt.frame.addEventListener("keydown", (event) => this.#key(event) && event.preventDefault());
    gantt.addEventListener("draw", () => this.#draw());
  }

  // The rows of the machines that can do an operation. In other views it stays in its own.
  rowsFor(number) {
    const { choices, choiceOf } = this.server.state;
    return this.gantt.view.by === "machine" ? choices[choiceOf[number]] : [];
  }

  #barOf(number) {
    return this.gantt.view.bars.find((bar) => bar[0] === number);
  }

  #rowAt(y) {
    const distances = this.gantt.view.rows.map(([middle]) => Math.abs(this.gantt.y(middle) - y));
    return distances.indexOf(Math.min(...distances));
  }

  #rowOf(number) {
    const { view, chart } = this.gantt;
    const [, , , top, bottom] = this.#barOf(number);
    const own = view.by === "machine" ? view.rows.findIndex(([, name]) => name === chart.operations[number].machine) : -1;
    return own < 0 ? this.#rowAt(this.gantt.y((top + bottom) / 2)) : own;
  }

  #lift(number) {
    const { start, state } = this.gantt.chart.operations[number];
    if (state === "done" || state === "running") return this.say(`That operation is ${state}, so it cannot be moved.`, true);
    this.load = { number, start, row: this.#rowOf(number), key: this.server.state.keys[number] };
  }

  // Near the end of other work in its row or its job, a start is that end. Elsewhere it is round.
  #snapped(x) {
    const { gantt, load } = this;
    const { operations } = gantt.chart;
    const [, machine] = gantt.view.rows[load.row];
    const others = operations.filter((each, number) => number !== load.number && (each.machine === machine || each.job === operations[load.number].job));
    const [near] = others.map(({ end }) => end).filter((end) => Math.abs(gantt.x(end) - x) <= MAGNET).sort((a, b) => Math.abs(gantt.x(a) - x) - Math.abs(gantt.x(b) - x));
    // After a fold, work resumes at its other side.
    return gantt.axis.resumed(near ?? this.#round(gantt.timeAt(x), LEAST_STEP));
  }

  #round(time, pixels) {
    const { axis, range, area, chart } = this.gantt;
    const [{ grain }, step] = [this.server.state, axis.roundStep((pixels * (range[1] - range[0])) / area.width)];
    return Math.max(chart.now ?? 0, Number((Math.round(axis.rounded(time, step) / grain) * grain).toFixed(6)));
  }

  #hold(changes) {
    const { gantt } = this;
    Object.assign(this.load, changes);
    const { number, row, start } = this.load;
    const where = gantt.view.by === "machine" ? gantt.view.rows[row][1] : gantt.chart.operations[number].machine;
    this.say(this.#isRefused() ? `${where} cannot do it.` : `${where}, ${gantt.axis.spell(start)}`, this.#isRefused());
    gantt.drawOverlay();
  }

  #isRefused() {
    const { number, row } = this.load;
    return row !== this.#rowOf(number) && !this.rowsFor(number).includes(row);
  }

  async #drop(isWanted) {
    const { gantt, server, load } = this;
    const isMoved = load.start !== gantt.chart.operations[load.number].start || load.row !== this.#rowOf(load.number);
    if (isWanted && isMoved && !this.#isRefused()) {
      const machine = gantt.view.by === "machine" ? server.state.machines[load.row] : null;
      load.isDropped = true;
      await server.send("move", { operation: load.key, machine, start: load.start });
    } else if (!isWanted || !isMoved) this.say("");
    if (this.load === load) this.load = null;
    gantt.overlay.querySelector(".ghost")?.remove();
  }

  // A finger scrolls the page, unless it is on the operation that is chosen.
  #grab(down) {
    const { gantt } = this;
    const isHandle = down.target.classList.contains("selected");
    const number = isHandle ? gantt.selected : gantt.hit(gantt.pointOf(down))?.operation;
    if (number === undefined || down.button || (down.pointerType === "touch" && !isHandle)) return;
    down.preventDefault(); // Plotly would pan.
    gantt.frame.focus({ preventScroll: true, focusVisible: false });
    gantt.frame.setPointerCapture(down.pointerId);
    const [[since], ended, { revision }] = [gantt.pointOf(down), new AbortController(), this.server.state];
    let hasBegun = false;
    const follow = (event) => {
      if (!hasBegun && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) <= 4) return;
      if (!hasBegun && revision === this.server.state.revision) {
        this.#lift(number);
        gantt.pick(gantt.chart.operations[number].job, number);
      }
      hasBegun = true;
      if (!this.load) return;
      const [[x, y], { start }] = [gantt.pointOf(event), gantt.chart.operations[number]];
      if (gantt.view.by === "machine") this.load.row = this.#rowAt(y);
      this.#hold({ start: Math.abs(x - since) <= LEAST_STEP ? start : this.#snapped(gantt.x(start) + x - since) });
    };
    const end = (isWanted) => {
      ended.abort();
      if (hasBegun && this.load) this.#drop(isWanted);
    };
    const { signal } = ended;
    window.addEventListener("pointermove", follow, { signal });
    window.addEventListener("pointerup", () => end(true), { signal });
    window.addEventListener("pointercancel", () => end(false), { signal });
    window.addEventListener("keydown", ({ key }) => key === "Escape" && end(false), { signal });
  }

  // Says whether the key was one of the chart's.
  #key({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    const { gantt } = this;
    const [across, down] = [{ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0, { ArrowUp: -1, ArrowDown: 1 }[key] ?? 0];
    const isCarrying = this.load && !this.load.isDropped;
    if (ctrlKey || metaKey || altKey) return false;
    if (isCarrying && ["Enter", "Escape"].includes(key)) return this.#drop(key === "Enter");
    if (["+", "-"].includes(key)) gantt.zoom(key === "+" ? 0.5 : 2);
    else if (!across && !down && !["[", "]"].includes(key)) return false;
    else if (gantt.selected === null || !this.#barOf(gantt.selected)) this.#choose(gantt.view.bars.find(([, , end]) => gantt.x(end) > 0));
    else if ((across || down) && (shiftKey || isCarrying)) this.#nudge(across, down);
    else if (!isCarrying) this.#choose(this.#neighbour(across, down, key));
    return true;
  }

  #nudge(across, down) {
    const { gantt } = this;
    if (!this.load) this.#lift(gantt.selected);
    if (!this.load || this.load.isDropped) return;
    const { number, start, row } = this.load;
    const rows = this.rowsFor(number).filter((other) => (other - row) * down > 0);
    const perPixel = (gantt.range[1] - gantt.range[0]) / gantt.area.width;
    const step = Math.max(this.server.state.grain, gantt.axis.roundStep(KEY_STEP * perPixel));
    const time = across ? gantt.axis.resumed(this.#round(gantt.axis.time(gantt.axis.place(start) + across * step), KEY_STEP)) : start;
    gantt.reveal([[time, time, gantt.view.rows[row][0], gantt.view.rows[row][0]]]);
    this.#hold({ start: time, row: (down < 0 ? rows.at(-1) : rows[0]) ?? row });
  }

  #neighbour(across, down, key) {
    const { view, chart, selected } = this.gantt;
    const own = this.#barOf(selected);
    const isInRow = (row) => ([, , , top, bottom]) => this.#rowAt(this.gantt.y((top + bottom) / 2)) === row;
    const row = this.#rowAt(this.gantt.y((own[3] + own[4]) / 2));
    if (down) {
      const beyond = view.bars.filter((bar) => (bar[3] - own[3]) * down > 0 && !isInRow(row)(bar));
      const [next] = beyond.toSorted((a, b) => (a[3] - b[3]) * down);
      const bars = next ? beyond.filter(isInRow(this.#rowAt(this.gantt.y((next[3] + next[4]) / 2)))) : [];
      return bars.sort((a, b) => Math.abs(a[1] - own[1]) - Math.abs(b[1] - own[1]))[0];
    }
    const bars = view.bars.filter(across ? isInRow(row) : ([number]) => chart.operations[number].job === chart.operations[selected].job);
    bars.sort((a, b) => a[1] - b[1] || a[3] - b[3]);
    return bars[bars.indexOf(own) + (across || (key === "[" ? -1 : 1))];
  }

  #choose(bar) {
    if (!bar) return;
    const { gantt } = this;
    gantt.pick(gantt.chart.operations[bar[0]].job, bar[0]);
    gantt.reveal([bar.slice(1, 5)]);
    this.say(gantt.describe(bar[0]).map((line) => line.textContent ?? line).join(", "));
  }

  #draw() {
    const { gantt, load } = this;
    const mark = (className, box) => gantt.overlay.append(gantt.put(element("span", { className }), box));
    const middleOf = (row) => gantt.view.rows[row][0];
    const number = load?.number ?? gantt.selected;
    for (const row of number === null ? [] : this.rowsFor(number)) {
      mark("able", [gantt.timeAt(0), gantt.timeAt(gantt.area.width), middleOf(row) - 0.5, middleOf(row) + 0.5]);
    }
    if (!load) return;
    const { start, end } = gantt.chart.operations[number];
    const until = gantt.axis.time(gantt.axis.place(load.start) + gantt.axis.place(end) - gantt.axis.place(start));
    mark(this.#isRefused() ? "ghost refused" : "ghost", [load.start, until, middleOf(load.row) - 0.38, middleOf(load.row) + 0.38]);
  }
}
