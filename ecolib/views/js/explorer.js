// One explorer: its state, and the way from a change of state to the finished picture.

import { analyse } from "./analyse.js";
import { Chart, themeOf, tint } from "./chart.js";
import {
  logSwitch,
  planeInput,
  presetButtons,
  seriesSwitch,
  slider,
  spanBox,
  startBox,
  viewChoice,
} from "./controls.js";
import { button, download, element, setText, swatch } from "./dom.js";
import { integrate, sample } from "./integrate.js";
import { MOST_ORBITS } from "./link.js";
import { diagramApplies, drawDiagram, drawRoots, drawSeries } from "./panels.js";
import { drawPlane } from "./plane.js";
import { continuaOf, csvOf, equilibriumTable, pngOf, problemOf, summaryOf } from "./readout.js";
import { compile } from "./system.js";

// The most steps that one redraw may take: for the newest orbit, and for all the others together.
const STEP_BUDGET = 30000;

// The host is the page or the notebook. It has `sliders` (whether to draw them here), `copy` (a label, and the
// text to copy for a state) and optionally `changed`, which hears of every new state.
export class Explorer {
  constructor(root, description, host) {
    Object.assign(this, { root, description, host, scene: null, cursor: null, picked: null });
    this.state = this.initialState();
    this.build();
    this.showControls();
    // Nothing is solved until the explorer comes near the screen.
    const near = new IntersectionObserver(
      (seen) => seen.some((e) => e.isIntersecting) && !this.scene && this.update(),
      {
        rootMargin: "200px",
      },
    );
    const repaint = () => this.scene && this.draw();
    const [resized, themed] = [new ResizeObserver(repaint), new MutationObserver(repaint)];
    near.observe(root);
    resized.observe(this.canvases.plane);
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
    const { states, parameters, presets, diagram, code, title } = this.description;
    const canvas = (label) => element("canvas", { role: "img", "aria-label": label });
    const canvases = { series: canvas("Time series"), plane: canvas("Phase plane"), roots: canvas("Eigenvalues") };
    if (diagram) canvases.diagram = canvas("The present parameters on the diagram");
    canvases.plane.tabIndex = 0;
    canvases.plane.setAttribute("role", "application");
    canvases.plane.setAttribute(
      "aria-label",
      "Phase plane. Arrow keys move a cursor, and Enter starts an orbit there.",
    );
    planeInput(canvases.plane, this);
    const text = (name, attributes) => element("p", { class: `eco-${name}`, ...attributes });
    const notes = { look: text("look"), hint: text("hint"), roots: text("hint"), diagram: text("hint") };
    Object.assign(notes, { continua: text("hint"), message: text("message", { role: "status" }) });
    notes.summary = text("summary", { "aria-live": "polite" });
    this.table = equilibriumTable(states, code.lagged.length > 0, (k) => {
      this.picked = this.scene.found.points[k].x;
      this.draw();
    });
    this.controls = [];
    const add = (control) => {
      this.controls.push(control);
      return control.node;
    };
    const own = this.host.sliders ? [...parameters.entries()] : [];
    const sliders = (chosen) =>
      element(
        "div",
        { class: "eco-sliders" },
        chosen.map(([i, p]) => add(slider(p, i, this))),
      );
    const first = own.filter(([, p]) => p.rank !== null).sort(([, a], [, b]) => a.rank - b.rank);
    const folded = own.filter(([, p]) => p.rank === null);
    const starts = element(
      "div",
      { class: "eco-tools" },
      states.map((state, i) => add(startBox(state, i, this))),
    );
    const more = element("summary", {}, folded.length ? "More parameters, and the start" : "The start");
    this.swatches = states.map(({ colour }) => swatch(colour));
    const key = states.map((state, i) => add(seriesSwitch(state, i, this.swatches[i], this)));
    const regions = (diagram?.regions ?? []).map(([name, colour]) => element("span", {}, swatch(colour), name));
    const panel = (...children) => element("div", { class: "eco-panel" }, ...children);
    const legend = (entries) => element("p", { class: "eco-hint eco-key" }, entries);
    const view = [spanBox(this), logSwitch(this), ...(states.length > 2 ? [viewChoice(states, this)] : [])];
    this.live = element(
      "div",
      {
        class: `eco-live${diagram ? " eco-mapped" : ""}`,
        role: "group",
        "aria-label": `Explorer: ${title}`,
        tabindex: -1,
      },
      presets.length > 0 && add(presetButtons(presets, this)),
      notes.look,
      element("div", { class: "eco-row" }, panel(canvases.series, legend(key)), panel(canvases.plane, notes.hint)),
      notes.message,
      sliders(first),
      element("details", { class: "eco-more" }, more, sliders(folded), starts),
      element(
        "div",
        { class: "eco-row eco-lower" },
        diagram && panel(canvases.diagram, legend(regions), notes.diagram),
        panel(canvases.roots, notes.roots),
        element("div", { class: "eco-equilibria" }, this.table.node, notes.continua),
      ),
      element("div", { class: "eco-tools" }, view.map(add), element("span", { class: "eco-actions" }, this.actions())),
      notes.summary,
    );
    this.live.addEventListener("eco-refused", ({ detail }) =>
      this.say(`That is not a usable number for the ${detail}.`),
    );
    Object.assign(this, { canvases, notes });
    setText(notes.look, this.description.case.look);
    this.root.append(this.live);
  }

  actions() {
    const name = this.description.name || "explorer";
    const solved = () => {
      if (!this.scene) this.update();
      return this.scene;
    };
    const picture = async () => {
      const [scene, theme] = [solved(), themeOf(this.live)];
      const colours = scene.states.map(({ colour }) => tint(colour, theme));
      download(`${name}.png`, await pngOf([this.canvases.series, this.canvases.plane], scene, theme, colours));
    };
    return [
      button("Clear orbits", () => this.update({ starts: this.state.starts.slice(-1) })),
      button("Reset", () => this.jump(this.initialState(), this.description.case.look)),
      button(this.host.copy.label, () => this.copy()),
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
  jump(changes, ...look) {
    Object.assign(this, { scene: null, picked: null });
    this.notes.look.replaceChildren(...look.filter(Boolean));
    this.update(changes);
  }

  showCase(example, changes = {}, ...more) {
    const { case: first, orbits } = this.description;
    const starts = example.start.join() === first.start.join() ? [...orbits, example.start] : [example.start];
    const until = example.until ?? first.until;
    this.jump({ p: this.valuesOf(example), starts, until, fitted: false, ...changes }, example.look, ...more);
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
    const scene = Object.assign(this.scene, { state, chosen: this.choose() });
    const theme = themeOf(this.live);
    const charts = Object.fromEntries(
      Object.entries(canvases).map(([name, canvas]) => [name, new Chart(canvas, theme)]),
    );
    drawSeries(charts.series, scene);
    drawPlane(charts.plane, scene);
    drawRoots(charts.roots, scene);
    this.plane = charts.plane;
    if (this.cursor) this.plane.dot(...this.cursor, 6, "transparent");
    if (charts.diagram) {
      drawDiagram(charts.diagram, scene);
      setText(
        notes.diagram,
        diagramApplies(scene.diagram, state.p) ? "Where you are" : "Drawn for other parameter values",
      );
    }
    const turning = state.axes.length === 3;
    const field = scene.states.length === 2 ? "Nullclines in colour. " : "";
    canvases.plane.style.touchAction = turning ? "none" : "";
    setText(notes.hint, turning ? "Drag to turn the view." : `${field}Click or tap to start an orbit.`);
    setText(notes.roots, `${scene.code.lagged.length ? "Rightmost roots" : "Eigenvalues"} at the yellow point`);
    setText(notes.continua, continuaOf(scene));
    this.table.show(scene);
    this.swatches.forEach((mark, i) => {
      mark.style.background = tint(scene.states[i].colour, theme);
    });
    // A screen reader hears the result once the dragging has paused.
    clearTimeout(this.pause);
    this.pause = setTimeout(() => setText(notes.summary, summaryOf(scene)), 400);
  }

  remove() {
    for (const observer of this.observers) observer.disconnect();
    this.scene = null;
    this.live.remove();
  }
}
