// Equilibria and their stability: Newton's method from many starts, for each set of species that are present.

import { spectrum } from "./roots.js";
import { typicalSize } from "./system.js";

// Solve a x = b in place, for n unknowns; the answer is left in b.
function solveLinear(a, b, n) {
  for (let c = 0; c < n; c++) {
    let best = c;
    for (let r = c + 1; r < n; r++) if (Math.abs(a[r * n + c]) > Math.abs(a[best * n + c])) best = r;
    for (let j = 0; best !== c && j <= n; j++) {
      const array = j < n ? a : b;
      const here = j < n ? c * n + j : c;
      const there = j < n ? best * n + j : best;
      const kept = array[here];
      array[here] = array[there];
      array[there] = kept;
    }
    for (let r = 0; r < n; r++) {
      if (r === c) continue;
      const factor = a[r * n + c] / a[c * n + c];
      for (let j = c; j < n; j++) a[r * n + j] -= factor * a[c * n + j];
      b[r] -= factor * b[c];
    }
  }
  for (let c = 0; c < n; c++) b[c] /= a[c * n + c];
}

const VALUES = new Float64Array(32);
const MATRIX = new Float64Array(16);
const STEP = new Float64Array(4);

// Newton's step relative to each living state. With too many or too few equations, it is a least-squares step.
function newtonStep({ alive, count, newton }, x, p) {
  const m = alive.length;
  newton(x, p, VALUES);
  for (let r = 0; r < count; r++) {
    let largest = 1e-300;
    for (let j = 0; j < m; j++) {
      VALUES[count + r * m + j] *= x[alive[j]];
      largest = Math.max(largest, Math.abs(VALUES[count + r * m + j]));
    }
    for (let j = 0; j < m; j++) VALUES[count + r * m + j] /= largest;
    VALUES[r] /= -largest;
  }
  if (count === m) {
    for (let e = 0; e < m * m; e++) MATRIX[e] = VALUES[count + e];
    for (let i = 0; i < m; i++) STEP[i] = VALUES[i];
    solveLinear(MATRIX, STEP, m);
    if (Number.isFinite(STEP[0] + STEP[m - 1])) return;
  }
  for (let i = 0; i < m; i++) {
    STEP[i] = 0;
    for (let j = 0; j < m; j++) MATRIX[i * m + j] = i === j ? 1e-12 : 0;
    for (let r = 0; r < count; r++) {
      STEP[i] += VALUES[count + r * m + i] * VALUES[r];
      for (let j = 0; j < m; j++) MATRIX[i * m + j] += VALUES[count + r * m + i] * VALUES[count + r * m + j];
    }
  }
  solveLinear(MATRIX, STEP, m);
}

// Whether the terms of every equation cancel at x.
function balanced({ count, sizes }, x, p, tolerance) {
  sizes(x, p, VALUES);
  for (let r = 0; r < count; r++) {
    if (!(Math.abs(VALUES[r]) <= tolerance * VALUES[count + r] && VALUES[count + r] < Infinity)) return false;
  }
  return true;
}

function converge(face, x, p, typical) {
  const { alive } = face;
  for (let round = 0, size = 1; round < 50 && size > 1e-10 && face.count && alive.length; round++) {
    newtonStep(face, x, p);
    size = 0;
    for (let j = 0; j < alive.length; j++) size = Math.max(size, Math.abs(STEP[j]));
    for (let j = 0; j < alive.length; j++) {
      // A long step is taken in logarithms, which crosses decades and keeps the sign.
      const i = alive[j];
      x[i] *= size > 0.5 ? Math.exp(Math.max(-2, Math.min(2, STEP[j] * Math.min(1, 8 / size)))) : 1 + STEP[j];
      if (!(Math.abs(x[i]) > 1e-12 * typical[i] && Math.abs(x[i]) < 1e12 * typical[i])) return false;
    }
  }
  return balanced(face, x, p, 1e-11);
}

// The roots on one face, or null if there are so many that they must form a continuum.
function faceRoots(face, p, typical, signed, hints) {
  const m = face.alive.length;
  const starts = hints.filter((x) => x.every((value, i) => Boolean(value) === face.alive.includes(i)));
  for (let k = 0; k < [1, 20, 40, 64, 80][m] * (signed ? 2 ** m : 1); k++) {
    const x = typical.map(() => 0);
    face.alive.forEach((i, j) => {
      // Multiples of irrational numbers spread the starts evenly, over a few decades or over many.
      const place = 2 * (((k + 1) * Math.sqrt([2, 3, 7, 11][j])) % 1) - 1;
      x[i] = typical[i] * Math.exp(place * [2, 4, 7][k % 3]) * (signed && (k >> j) & 1 ? -1 : 1);
    });
    starts.push(x);
  }
  const roots = [];
  const x = new Float64Array(typical.length);
  for (const start of starts) {
    x.set(start);
    if (!converge(face, x, p, typical) || (!signed && x.some((value) => value < 0))) continue;
    if (roots.some((root) => root.every((value, i) => Math.abs(value - x[i]) <= 1e-5 * Math.abs(value)))) continue;
    // Towards zero or infinity a term can fade below rounding and fake a root, which then survives doubling.
    const doubled = (i) => x.map((value, j) => (j === i ? 2.1 * value : value));
    if (!face.used.some((i) => balanced(face, doubled(i), p, 1e-9))) roots.push([...x]);
    if (roots.length > 12) return null;
  }
  return roots;
}

function linearise(system, x, p) {
  const n = system.size;
  const width = n + system.lagged.length;
  const blocks = [];
  system.blocks(x, p, blocks);
  const matrix = (entry) => Array.from({ length: n * n }, (_, e) => entry(Math.floor(e / n), e % n));
  const delayed = system.lagged.map((state, k) => matrix((i, j) => (j === state ? blocks[i * width + n + k] : 0)));
  return spectrum([matrix((i, j) => blocks[i * width + j]), ...delayed], [0, ...system.delays(p)], n);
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

// The isolated equilibria, and the faces that hold a continuum. Hints are earlier equilibria, tried first.
export function analyse(system, values, start, signed, hints = []) {
  const p = Float64Array.from(values);
  const typical = typicalSize(start);
  const searched = system.faces.map((face) => [face, faceRoots(face, p, typical, signed, hints)]);
  const continua = searched.filter(([, roots]) => !roots).map(([face]) => face);
  const onContinuum = (x) =>
    continua.some((face) => x.every((v, i) => !v || face.alive.includes(i)) && balanced(face, x, p, 1e-9));
  const points = searched
    .flatMap(([, roots]) => (roots ?? []).sort((a, b) => a[0] - b[0]))
    .filter((x) => !onContinuum(x))
    .map((x) => {
      const linear = linearise(system, x, p);
      return { x, roots: linear.roots, ...classify(linear) };
    });
  return { points, continua: continua.map((face) => face.alive) };
}
