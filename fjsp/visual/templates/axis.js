"use strict";

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const CLOCK_STEPS = [
  ...[1, 5, 15, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 2, 3, 4, 6, 12].map((count) => count * HOUR),
  ...[1, 7, 28, 364].map((count) => count * DAY),
].sort((a, b) => a - b);
const FIRST_MONDAY = 4 * DAY; // After 1970 began.
const LABEL_ROOM = 74; // In pixels.
const MOST_TICKS_TRIED = 4000;

// Turns the shop's times into dates, and into places on an axis from which gaps may be cut out.
class TimeAxis {
  constructor(chart, isFolded) {
    this.gaps = isFolded ? chart.gaps : [];
    this.lost = this.gaps.reduce((sums, [start, end]) => (sums.push(sums.at(-1) + end - start), sums), [0]);
    this.origin = chart.start ? Date.parse(`${chart.start}Z`) : null;
    this.last = chart.span[1];
    this.unit = chart.milliseconds;
    this.changes = chart.clockChanges; // Each is [time, offset before, offset after].
  }

  get hasDates() {
    return this.origin !== null;
  }

  place(time) {
    const begun = this.#countGaps((number) => this.gaps[number][0] <= time);
    return begun ? Math.max(time, this.gaps[begun - 1][1]) - this.lost[begun] : time;
  }

  // The place of a fold stands for the time at which work resumes.
  time(place) {
    return place + this.lost[this.#countGaps((number) => this.gaps[number][0] - this.lost[number] <= place + 1e-9)];
  }

  // Within a fold or at its beginning, the time at which work resumes.
  resumed(time) {
    return this.gaps.find(([start, end]) => start <= time && time < end)?.[1] ?? time;
  }

  // A reading is what the wall clock shows, as milliseconds in UTC.
  reading(time) {
    return Math.round((this.origin + (time + this.#offset(time)) * this.unit) / SECOND) * SECOND;
  }

  timeOfReading(reading) {
    const time = (reading - this.origin) / this.unit;
    return time - this.#offset(time - this.#offset(time));
  }

  // As a field for a date and time has it.
  iso(time) {
    return new Date(this.reading(time)).toISOString().slice(0, 19).replace(/:00$/, "");
  }

  spell(time) {
    if (!this.hasDates) return String(Number(time.toFixed(6)));
    return `${WEEKDAYS[new Date(this.reading(time)).getUTCDay()]} ${this.iso(time).replace("T", " ")}`;
  }

  // The least round length that is at least some other.
  roundStep(least) {
    const step = this.hasDates && CLOCK_STEPS.find((each) => each >= least * this.unit);
    if (step) return step / this.unit;
    const power = 10 ** Math.floor(Math.log10(least));
    return [1, 2, 5, 10].map((factor) => factor * power).find((each) => each >= least);
  }

  rounded(time, step) {
    if (!this.hasDates) return Number((Math.round(time / step) * step).toFixed(6));
    const grain = Math.round(step * this.unit);
    return Number(this.timeOfReading(Math.round(this.reading(time) / grain) * grain).toFixed(6));
  }

  // The labels for the places in sight. Days go first where they would crowd out hours.
  ticks(first, last, pixels) {
    const [since, until, room] = [this.time(first), this.time(last), (LABEL_ROOM * (last - first)) / pixels];
    const step = this.roundStep(Math.max(room, (until - since) / MOST_TICKS_TRIED));
    const times = this.#multiples(since, until, step).map((time) => this.resumed(time));
    const resumes = this.gaps.map(([, end]) => end).filter((time) => since <= time && time <= until);
    const day = (time) => (this.hasDates ? Math.floor(this.reading(time) / DAY) : 0);
    const all = [...new Set([...times, ...resumes])].sort((a, b) => a - b);
    const isPastTheEnd = (time) => time === this.last && resumes.includes(time);
    const opensDay = all.filter((time, number) => day(time) !== day(number ? all[number - 1] : since));
    const shown = [];
    for (const time of [...times.filter((each) => each === since), ...opensDay, ...times, ...resumes, since]) {
      const place = this.place(time);
      if (place <= last && !isPastTheEnd(time) && shown.every((other) => Math.abs(this.place(other) - place) >= 0.999 * room)) shown.push(time);
    }
    shown.sort((a, b) => a - b);
    return { tickvals: shown.map((time) => this.place(time)), ticktext: this.#names(shown, step) };
  }

  #multiples(since, until, step) {
    const grain = this.hasDates ? Math.round(step * this.unit) : step;
    const [low, high] = [since, until].map((time) => (this.hasDates ? this.reading(time) - FIRST_MONDAY : time) / grain);
    const counts = Array.from({ length: Math.floor(high) - Math.ceil(low) + 1 }, (_, number) => Math.ceil(low) + number);
    return counts.map((count) => (this.hasDates ? this.timeOfReading(count * grain + FIRST_MONDAY) : count * grain));
  }

  // A label has a second line where that differs from the label before.
  #names(times, step) {
    if (!this.hasDates) return times.map((time) => this.spell(time));
    const pairs = times.map((time) => {
      const date = new Date(this.reading(time));
      const day = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
      const clock = this.iso(time).slice(11, step * this.unit < MINUTE ? 19 : 16);
      return step * this.unit < DAY ? [day, clock] : [date.getUTCFullYear(), day];
    });
    return pairs.map(([wide, own], number) => `${wide === pairs[number - 1]?.[0] ? " " : wide}<br>${own}`);
  }

  #offset(time) {
    return this.changes.findLast(([since]) => since <= time)?.[2] ?? 0;
  }

  #countGaps(hasBegun) {
    let [low, high] = [0, this.gaps.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      [low, high] = hasBegun(middle) ? [middle + 1, high] : [low, middle];
    }
    return low;
  }
}
