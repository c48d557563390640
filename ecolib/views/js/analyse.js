// Equilibria and their stability, by the same rules as numerics/spectrum.py and linear.py, whose constants these are.

import { minus, modulus } from "./eigenvalues.js";
import { characteristicRoots, isDelayed, movedRoots } from "./roots.js";
import { search } from "./search.js";
import { typicalSize } from "./system.js";

const [INPUT_NOISE, ENTRY_NOISE, SIGNAL_TO_NOISE] = [1e-13, 1e-14, 10];
const [CORNER_PROBE, PROBE_FROM_ZERO, SIDEWAYS, SAME_SLOPE] = [1e-9, 1e-12, 1e-2, 1e-7];

// The point moved just off its face, to the side where populations are positive.
const inside = ({ typical }, x) => x.map((value, i) => value || PROBE_FROM_ZERO * typical[i]);

// The matrices of the present and of each delayed state. On a corner, the slopes are those on the probe's side.
function linearise({ blocks, lagged }, x, p, probe) {
  const n = x.length;
  const width = n + lagged.length;
  const entries = [];
  blocks(x, p, entries, probe);
  const matrix = (entry) => Array.from({ length: n * n }, (_, e) => entry(Math.floor(e / n), e % n));
  const delayed = lagged.map((state, k) => matrix((i, j) => (j === state ? entries[i * width + n + k] : 0)));
  return [matrix((i, j) => entries[i * width + j]), ...delayed];
}

// Whether the rates jump or bend at x, among the states that a population can take.
function onCorner(problem, x, signed) {
  const n = x.length;
  const units = x.map((value, i) => Math.abs(value) || problem.typical[i]);
  const rowsAt = (probe) => {
    const matrices = linearise(problem, x, problem.p, probe);
    return units.map((unit, i) => matrices.flatMap((a) => units.map((other, j) => (a[i * n + j] * other) / unit)));
  };
  const first = rowsAt(inside(problem, x));
  const rounding = ENTRY_NOISE * Math.max(...first.flat().map(Math.abs));
  const differs = (state, side) => {
    const nudge = (i) => (i === state ? 1 + SIDEWAYS : SIDEWAYS) * units[i] * (x[i] ? CORNER_PROBE : PROBE_FROM_ZERO);
    const probe = x.map((value, i) => value + (value || signed ? side : 1) * nudge(i));
    const rates = [];
    problem.rates(x, problem.p, rates, probe);
    return rowsAt(probe).some((row, i) => {
      const change = Math.max(Math.abs(rates[i]) / units[i], ...row.map((slope, j) => Math.abs(slope - first[i][j])));
      return !(change <= SAME_SLOPE * Math.max(...first[i].map(Math.abs)) + rounding);
    });
  };
  return x.some((_, state) => differs(state, 1) || differs(state, -1));
}

// Each value changed in its last digits, by an irregular pattern that the seed picks.
function disturbed(values, noise, seed) {
  return values.map((value, k) => {
    const wave = Math.sin((k + 1) * (k + 2 + seed) * Math.SQRT2);
    return value * (1 + (noise * (wave + Math.sign(wave))) / 2);
  });
}

// The roots, rightmost first. A part that does not stand clear of what rounding could move it by is zero.
function spectrum(problem, { x, error }, signed) {
  const { p, lags } = problem;
  const probe = inside(problem, x);
  const matrices = linearise(problem, x, p, probe);
  const finite = matrices.every((matrix) => matrix.every(Number.isFinite));
  if (!finite || (problem.corners && onCorner(problem, x, signed))) return { roots: [], delayed: false };
  const found = characteristicRoots(matrices, lags, x.length);
  const others = [1, -1].map((side) => {
    const moved = disturbed(x, INPUT_NOISE, side).map((value, i) => value + side * error[i]);
    const nearby = linearise(problem, moved, disturbed(p, INPUT_NOISE, 3 * side), probe);
    const noisy = nearby.map((matrix, k) => disturbed(matrix, ENTRY_NOISE, 5 * side + k));
    return movedRoots(noisy, lags, x.length, found);
  });
  const clean = found.map((root) => {
    const moves = others.flatMap((some) => {
      const gaps = some.map((other) => minus(root, other));
      return gaps.sort((a, b) => modulus(a) - modulus(b)).slice(0, 1);
    });
    const noise = (size) => SIGNAL_TO_NOISE * Math.max(ENTRY_NOISE * modulus(root), ...moves.map(size));
    const real = Math.abs(root[0]) > noise((move) => Math.abs(move[0])) ? root[0] : 0;
    return [real, Math.abs(root[1]) > noise(modulus) ? root[1] : 0];
  });
  const upper = clean.filter(([, y]) => y >= 0).sort((a, b) => b[0] - a[0] || a[1] - b[1]);
  const roots = upper.flatMap(([real, y]) => (y ? [y, -y] : [0]).map((imaginary) => [real, imaginary]));
  return { roots, delayed: isDelayed(matrices, lags) };
}

// The same words as in Python.
function classify({ roots, delayed }) {
  if (!roots.length) return { stability: "marginal", kind: "not differentiable" };
  const [lead, last] = [roots[0][0], roots.at(-1)[0]];
  if (lead === 0) return { stability: "marginal", kind: roots.some(([x, y]) => !x && !y) ? "degenerate" : "centre" };
  const stability = lead < 0 ? "stable" : "unstable";
  const turning = delayed ? roots[0][1] !== 0 : roots.some((root) => root[1]);
  let kind = `${stability} ${turning ? "focus" : "node"}`;
  if (lead > 0 && delayed) kind = turning ? kind : "saddle";
  else if (lead > 0 && last < 0) kind = turning ? "saddle-focus" : "saddle";
  else if (lead > 0 && last === 0) kind = "degenerate";
  return { stability, kind };
}

function compileSearch({ search: code, lagged }) {
  const build = (body) => new Function("x", "p", "out", "w", body);
  return { ...code, lagged, newton: build(code.newton), rates: build(code.rates), blocks: build(code.blocks) };
}

// The isolated equilibria, the faces that hold a continuum, and the limits. Hints are tried as starts.
export function analyse(system, values, start, signed, hints = []) {
  system.equations ??= compileSearch(system);
  const p = Float64Array.from(values);
  const problem = { ...system.equations, p, lags: [0, ...system.delays(p)], typical: typicalSize(start) };
  const { roots, continua, limits } = search(problem, signed, hints);
  const points = roots.map((root) => {
    const linear = spectrum(problem, root, signed);
    return { x: root.x, ...linear, ...classify(linear) };
  });
  return { points, continua, limits };
}
