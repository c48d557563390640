// One explorer: its state, and the way from a change of state to the finished picture.

import { analyse } from "./analyse.js";
import { Chart, sizeOf, themeOf, tint } from "./chart.js";
import { largeSwitch } from "./controls.js";
import { button, download, setText } from "./dom.js";
import { integrate, sample } from "./integrate.js";
import { layOut } from "./layout.js";
import { MOST_ORBITS } from "./link.js";
import { DRAWINGS, hintsOf } from "./panels.js";
import { Player } from "./player.js";
import { csvOf, problemOf, summaryOf } from "./readout.js";
import { pngOf } from "./slide.js";
import { compile } from "./system.js";

// The most steps that one redraw may take: for the newest orbit, and for all the others together.
const STEP_BUDGET = 30000;

// The host is the page or the notebook. It has `sliders` (whether to draw them here) and optionally `copy` (a label,
// and the text to copy for a state), `equations`, an element that shows them, and `changed`, which hears of every new
// state. The event eco-built tells the page of each new explorer.
export class Explorer {
  constructor(root, description, host) {
    Object.assign(this, { root, description, host, scene: null, cursor: null, picked: null });
    this.state = this.initialState();
    this.build();
    this.showControls();
    // Nothing is solved until the explorer comes near the screen, and nothing plays once it has left.
    const near = new IntersectionObserver(
      (seen) => {
        if (!seen.at(-1).isIntersecting) this.player.stop();
        else if (!this.scene) this.update();
      },
      { rootMargin: "200px" },
    );
    const repaint = () => {
      this.measures = null;
      if (this.scene) this.draw();
    };
    const [resized, themed] = [new ResizeObserver(repaint), new MutationObserver(repaint)];
    near.observe(root);
    for (const canvas of Object.values(this.canvases)) resized.observe(canvas);
    for (const node of [document.documentElement, document.body]) {
      themed.observe(node, { attributeFilter: ["data-theme", "data-jp-theme-light"] });
    }
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint);
    this.observers = [near, resized, themed];
  }

  valuesOf(example) {
    return this.description.parameters.map(({ name }) => example.parameters[name]);
  }

  initialState() {
    const { case: first, orbits, series, axes, log } = this.description;
    const starts = [...orbits, first.start];
    return {
      p: this.valuesOf(first),
      starts,
      until: first.until,
      series,
      axes,
      log,
      angles: [-0.5, 0.35],
      fitted: false,
    };
  }

  build() {
    this.player = new Player(this);
    Object.assign(this, layOut(this, this.actions(), this.player));
    this.live.querySelector(".eco-top").append(largeSwitch(this));
    this.live.addEventListener("eco-refused", ({ detail }) =>
      this.say(`That is not a usable number for the ${detail}.`),
    );
    setText(this.notes.look, this.description.case.look);
    this.root.append(this.live);
    this.root.dispatchEvent(new CustomEvent("eco-built", { bubbles: true, detail: this }));
  }

  actions() {
    const name = this.description.name || "explorer";
    const solved = () => {
      if (!this.scene) this.update();
      return this.scene;
    };
    const picture = async () => {
      const names = Object.keys(this.canvases).slice(0, 2);
      download(`${name}.png`, await pngOf(names, solved(), themeOf(this.live)));
    };
    return [
      button("Clear orbits", () => this.update({ starts: this.state.starts.slice(-1) })),
      button("Reset", () => this.jump(this.initialState(), this.description.case.look)),
      this.host.copy && button(this.host.copy.label, () => this.copy()),
      button("CSV", () => download(`${name}.csv`, csvOf(solved()))),
      button("PNG", picture),
    ];
  }

  async copy() {
    const text = this.host.copy.text(this.state);
    try {
      await navigator.clipboard.writeText(text);
      this.say("Copied.");
    } catch {
      this.say(`Copy this: ${text}`);
    }
  }

  say(message) {
    setText(this.notes.message, message);
  }

  // Go to a new case: the axes are fitted afresh, and a line may say what to look for.
  jump(changes, look) {
    Object.assign(this, { scene: null, picked: null });
    this.player.goTo(null);
    setText(this.notes.look, look || "");
    this.update(changes);
  }

  showCase(example, changes = {}) {
    const { case: first, orbits } = this.description;
    const starts = example.start.join() === first.start.join() ? [...orbits, example.start] : [example.start];
    const until = example.until ?? first.until;
    this.jump({ p: this.valuesOf(example), starts, until, fitted: false, ...changes }, example.look);
  }

  startAt(x, y) {
    if (!this.plane?.holds(x, y)) return;
    const { axes, starts } = this.state;
    const start = [...starts.at(-1)];
    const values = this.plane.valuesAt(x, y);
    axes.forEach((i, k) => {
      start[i] = Number(Math.max(values[k], [this.plane.xRange, this.plane.yRange][k].low).toPrecision(3));
    });
    this.update({ starts: [...starts, start].slice(-MOST_ORBITS) });
  }

  pick(k) {
    this.picked = this.scene.found.points[k].x;
    this.draw();
  }

  moveCursor(cursor) {
    if (!cursor || this.plane?.holds(...cursor)) this.cursor = cursor;
    if (this.scene) this.draw();
  }

  showControls() {
    for (const control of this.controls) control.show(this.state);
  }

  update(changes = {}) {
    this.state = { ...this.state, ...changes };
    if (!this.scene || ["p", "starts", "until"].some((key) => key in changes)) this.solve();
    this.draw();
    this.showControls();
    this.host.changed?.(this.state);
  }

  solve() {
    const { p, starts, until } = this.state;
    const { code, limits } = this.description;
    this.system ??= compile(code);
    const orbits = starts.map((start, k) => {
      const newest = k === starts.length - 1;
      const budget = newest ? STEP_BUDGET : STEP_BUDGET / (starts.length - 1);
      const run = integrate(this.system, p, start, until, budget, this.scene?.orbits[k]?.solution);
      return { ...run, ...sample(run, newest ? 900 : 400) };
    });
    const signed = limits.some((range) => range?.[0] < 0) || starts.flat().some((value) => value < 0);
    // Python's search is the stronger one, so what it found is always tried, and so is what the last redraw found.
    const hints = [...(this.scene?.found.points.map((point) => point.x) ?? []), ...(this.description.rests ?? [])];
    const found = analyse(this.system, p, starts.at(-1), signed, hints);
    this.scene = { ...this.description, system: this.system, orbits, found, memory: this.scene?.memory ?? {} };
    this.say(problemOf(orbits));
  }

  // The equilibrium whose eigenvalues are drawn: the nearest to the reader's pick. Without a pick it is one with most
  // species, no saddle if possible, and near the end of the orbit.
  choose() {
    const target = this.picked ?? this.scene.orbits.at(-1).values.map((row) => row.at(-1));
    const gap = (x) =>
      x.reduce((sum, v, i) => sum + (Math.abs(v - target[i]) / (Math.abs(v) + Math.abs(target[i])) || 0), 0);
    const rank = ({ x, kind }) => (this.picked ? 0 : 2 * x.filter(Boolean).length - kind.startsWith("saddle"));
    const better = (a, b) => (rank(a) - rank(b) || gap(b.x) - gap(a.x)) > 0;
    return this.scene.found.points.reduce((best, point) => (best && better(best, point) ? best : point), null);
  }

  draw() {
    const { canvases, notes, state } = this;
    const showsChosen = canvases.roots || canvases.trace;
    const scene = Object.assign(this.scene, { state, chosen: showsChosen ? this.choose() : null });
    // Asking for a colour or a size makes the browser lay out the page, so they are kept until they change.
    this.measures ??= { theme: themeOf(this.live), sizes: Object.values(canvases).map(sizeOf) };
    const { theme, sizes } = this.measures;
    const charts = Object.entries(canvases).map(([name, canvas], k) => [name, new Chart(canvas, theme, sizes[k])]);
    const drawn = Object.fromEntries(charts.map(([name, chart]) => [name, DRAWINGS[name](chart, scene)]));
    const { series, plane } = Object.fromEntries(charts);
    Object.assign(this, { series, plane, placeAt: drawn.plane });
    if (this.cursor) plane.dot(...this.cursor, 6, "transparent");
    if (plane) canvases.plane.style.touchAction = state.axes.length === 3 ? "none" : "";
    for (const [name, hint] of Object.entries(hintsOf(scene))) setText(notes[name], hint);
    if (this.table) this.table.show(scene);
    this.player.show();
    this.swatches.forEach((mark, i) => {
      mark.style.background = tint(scene.states[i].colour, theme);
    });
    // A screen reader hears the result once the dragging has paused.
    clearTimeout(this.pause);
    this.pause = setTimeout(() => setText(notes.summary, summaryOf(scene)), 400);
  }

  remove() {
    for (const observer of this.observers) observer.disconnect();
    this.player.stop();
    this.scene = null;
    this.live.remove();
  }
}
