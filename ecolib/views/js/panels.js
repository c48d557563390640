// The time series, the eigenvalues, and the reader's place on a bifurcation diagram or stability map; and the list of
// all the pictures.

import { axisLabel, fitRange, tint } from "./chart.js";
import { drawObservedSeries, misfitOf, observedOf } from "./observed.js";
import { drawPlane } from "./plane.js";
import { continuaOf, formatPoint } from "./readout.js";
import { drawTrace } from "./trace.js";

const UNSTABLE_CYCLE = "#8e44ad";

function drawSeries(chart, scene) {
  const { state, states, orbits, memory } = scene;
  const { t, values } = orbits.at(-1);
  memory.series = fitRange(
    state.series.flatMap((i) => [values[i], observedOf(scene, i)]),
    state.log,
    memory.series,
  );
  const label =
    state.series.length > 1 ? (memory.series.low < 0 ? "value" : "population") : axisLabel(states[state.series[0]]);
  chart.axes({ low: 0, high: state.until }, memory.series, "time", label);
  chart.clipped(() => {
    for (const i of state.series) chart.curve(chart.pixels(t, values[i]), tint(states[i].colour, chart.theme), 2);
    drawObservedSeries(chart, scene);
  });
}

function drawRoots(chart, { chosen, memory }) {
  const roots = chosen?.roots ?? [];
  const { theme, pen } = chart;
  const reach = Math.max(0, ...roots.map(([x]) => Math.abs(x)));
  const height = Math.max(0, ...roots.map(([, y]) => y)) || reach;
  // The imaginary axis stays in view, and a root that nears it is seen to move, not the scale.
  const least = Math.max(0.3 * reach, 0.05 * height);
  memory.real = fitRange([roots.map(([x]) => 1.1 * x), [-least, least]], false, memory.real);
  memory.imaginary = fitRange([[-1.1 * height || -1, 1.1 * height || 1]], false, memory.imaginary);
  chart.axes(memory.real, memory.imaginary, "real part", "imaginary part");
  pen.fillStyle = theme.warm;
  pen.fillRect(chart.x(0), chart.top, chart.right - chart.x(0), chart.bottom - chart.top);
  chart.stroke([chart.left, chart.y(0), chart.right, chart.y(0)], theme.faint, 1);
  chart.stroke([chart.x(0), chart.top, chart.x(0), chart.bottom], theme.soft, 1.2);
  chart.text("unstable", chart.right, chart.top - 0.45 * chart.em, { align: "right", size: 0.85 });
  for (const [x, y] of roots) {
    chart.equilibrium(chart.x(x), chart.y(y), ["stable", "marginal", "unstable"][Math.sign(x) + 1], false);
  }
}

// Whether the parameters that the diagram holds fixed are still where it was drawn.
const diagramApplies = (diagram, p) =>
  p.every(
    (value, i) => diagram.parameters.includes(i) || Math.abs(value - diagram.drawnAt[i]) <= 1e-9 * Math.abs(value),
  );

function drawBranches(chart, { diagram, states }) {
  const { theme } = chart;
  const colour = tint(states[diagram.state].colour, theme);
  const band = ({ x, low, high }, fill) =>
    chart.fill([...chart.pixels(x, low), ...chart.pixels(x.toReversed(), high.toReversed())], fill);
  for (const simulated of diagram.cycles) band(simulated, diagram.orbits.length ? "#6b728038" : `${colour}38`);
  for (const orbits of diagram.orbits) {
    if (orbits.stable) band(orbits, `${colour}28`);
    const look = orbits.stable ? [colour, 1.3] : [tint(UNSTABLE_CYCLE, theme), 1.8, [2, 2.5]];
    for (const edge of [orbits.low, orbits.high]) chart.stroke(chart.pixels(orbits.x, edge), ...look);
  }
  for (const { x, y, stable } of diagram.lines) {
    if (stable) chart.stroke(chart.pixels(x, y), colour, 2.5);
    else chart.stroke(chart.pixels(x, y), theme.soft, 1.2, [4, 4]);
  }
  for (const [x, y, name] of diagram.points) {
    chart.dot(chart.x(x), chart.y(y), 3, "#F0E442");
    if (name === "branch point") continue;
    chart.stroke([chart.x(x), chart.y(y), chart.x(x), chart.top], theme.soft, 1, [1, 3]);
  }
}

function drawRegions(chart, { rows, regions }) {
  const height = (chart.bottom - chart.top) / rows.length;
  const width = (chart.right - chart.left) / rows[0].reduce((sum, [, length]) => sum + length, 0);
  rows.forEach((row, j) => {
    let x = chart.left;
    for (const [region, length] of row) {
      chart.pen.fillStyle = regions[region][1];
      // Whole pixels leave no seams between the rows.
      chart.pen.fillRect(x, Math.floor(chart.bottom - (j + 1) * height), length * width + 0.5, Math.ceil(height) + 1);
      x += length * width;
    }
  });
}

// All of a diagram but the reader's place on it.
function drawBackdrop(chart, scene, applies) {
  const { diagram, states, parameters, limits } = scene;
  const [across, up] = diagram.parameters;
  const range = ([low, high]) => ({ low, high });
  const heights = diagram.y ?? limits[diagram.state];
  const vertical = diagram.rows ? parameters[up] : states[diagram.state];
  chart.drawAxes(
    range(diagram.x),
    heights
      ? range(heights)
      : fitRange([
          ...diagram.lines.map(({ y }) => y),
          ...[...diagram.cycles, ...diagram.orbits].map(({ high }) => high),
        ]),
    axisLabel(parameters[across]),
    axisLabel(vertical).length > 18 ? vertical.symbol : axisLabel(vertical),
  );
  chart.pen.globalAlpha = applies ? 1 : 0.3;
  if (diagram.rows) drawRegions(chart, diagram);
  else chart.clipped(() => drawBranches(chart, scene));
  let free = 0;
  for (const [value, , name] of diagram.points ?? []) {
    const half = 0.23 * name.length * chart.em;
    const x = Math.min(Math.max(chart.x(value), chart.left + half), chart.right - half);
    if (name === "branch point" || x - half < free) continue;
    chart.text(name, x, chart.top - 0.45 * chart.em, { size: 0.85 });
    free = x + half + 0.4 * chart.em;
  }
  chart.pen.globalAlpha = 1;
}

function drawDiagram(chart, scene) {
  const { diagram, state, found } = scene;
  const [across, up] = diagram.parameters;
  const applies = diagramApplies(diagram, state.p);
  chart.backdrop(applies, (spare) => drawBackdrop(spare, scene, applies));
  const x = chart.x(state.p[across]);
  chart.clipped(() => {
    if (diagram.rows) {
      const y = chart.y(state.p[up]);
      chart.stroke([x, chart.top, x, chart.bottom, NaN, NaN, chart.left, y, chart.right, y], "#1f2430", 0.8);
      chart.dot(x, y, 4.5, "#F0E442", "#1f2430");
    } else chart.stroke([x, chart.top, x, chart.bottom], chart.theme.ink, 1);
  });
  for (const point of diagram.rows ? [] : found.points) {
    const y = chart.y(point.x[diagram.state]);
    if (chart.holds(x, y)) chart.equilibrium(x, y, point.stability, false);
  }
}

export const DRAWINGS = {
  series: drawSeries,
  plane: drawPlane,
  trace: drawTrace,
  diagram: drawDiagram,
  roots: drawRoots,
};

// The line under each picture, and under the table.
export function hintsOf(scene) {
  const { state, states, code, diagram, chosen, panels } = scene;
  const where = chosen && !panels.includes("plane") ? formatPoint(chosen.x) : "the yellow point";
  const none = !chosen && "There is no isolated equilibrium to show.";
  const field = states.length === 2 ? "Nullclines in colour. " : "";
  const has = (stable) => diagram?.orbits?.some((orbits) => orbits.stable === stable);
  const keys = [
    has(true) && "Thin lines bound the stable cycle.",
    has(false) && "Dots bound an unstable cycle.",
    diagram?.cycles?.length && `The ${diagram.orbits.length ? "grey " : ""}band is the range in simulation.`,
  ].filter(Boolean);
  const here = keys.length ? `Where you are. ${keys.join(" ")}` : "Where you are";
  return {
    plane: state.axes.length === 3 ? "Drag to turn the view." : `${field}Click or tap to start an orbit.`,
    trace: none || `Trace and determinant at ${where}`,
    diagram: !diagram || diagramApplies(diagram, state.p) ? here : "Drawn for other parameter values",
    roots: none || `${code.lagged.length ? "Rightmost roots" : "Eigenvalues"} at ${where}`,
    continua: continuaOf(scene),
    misfit: misfitOf(scene),
  };
}
