// The search for equilibria: many starts on every face, that is, for each set of species that are present.

import { Face } from "./newton.js";

const SAME_ROOT = 1e-6;
const FADED = 1e-6;
const ROUGHLY_CANCELLED = 1e-8;
// By the number of living states: starts for Newton's method, and then for Branin's.
const NEWTON_STARTS = [1, 20, 30, 40, 60];
const BRANIN_STARTS = [0, 8, 8, 12, 24];
// How far the starts reach from the typical sizes, in e-foldings. They take turns.
const REACHES = [1, 3, 7, 2, 25];
// How far from a root the search for its neighbours starts, and when it stops because the roots have no end.
const BESIDE = 0.02;
const MOST_ROOTS = 30;
// Absent species stand in for a limit at these shares of their typical sizes.
const VANISHING = [1e-20, 1e-26];

// Multiples of irrational numbers spread the starts evenly.
function startOn({ alive, typical }, k, signed) {
  const x = typical.map(() => 0);
  alive.forEach((i, j) => {
    const place = 2 * (((k + 1) * Math.sqrt([2, 3, 7, 11][j])) % 1) - 1;
    x[i] = typical[i] * Math.exp(place * REACHES[k % REACHES.length]) * (signed && (k >> j) & 1 ? -1 : 1);
  });
  return x;
}

function definedAt({ rates, p }, x) {
  const out = [];
  rates(x, p, out, x);
  return out.every(Number.isFinite);
}

const sameRoot = (a, b) =>
  a.x.every((v, i) => Math.abs(v - b.x[i]) <= SAME_ROOT * Math.abs(v) + Math.abs(a.error[i]) + Math.abs(b.error[i]));

// The isolated roots on one face, and one point of its continuum if it has one.
function searchFace(problem, face, signed, hints) {
  const m = face.alive.length;
  const roots = [];
  const loose = [];
  const x = new Float64Array(problem.typical.length);
  function attempt(start, way = 0) {
    x.set(start);
    if (!(way ? face.wander(x, way) : face.converge(x)) || !definedAt(problem, x)) return;
    const exact = { x: [...x], error: start.map(() => 0) };
    if (roots.some((other) => sameRoot(exact, other))) return;
    const root = face.measure(exact.x);
    if (!root) loose.push(exact.x);
    else if (!roots.some((other) => sameRoot(root, other))) roots.push(root);
  }
  for (const hint of hints) {
    if (hint.every((v, i) => Boolean(v) === face.alive.includes(i) && (signed || v >= 0))) attempt(hint);
  }
  const orthants = signed ? 2 ** m : 1;
  for (let k = 0; k < NEWTON_STARTS[m] * orthants; k++) attempt(startOn(face, k, signed));
  // Newton's steps go round in circles where a model is steep.
  const more = face.wentAstray ? BRANIN_STARTS[m] * orthants : 0;
  for (let k = 0; k < more; k++) attempt(startOn(face, k, signed), k % 4 < 2 ? 1 : -1);
  // Branin's curves lead from one root to the next. The loop reaches the roots that it finds on its way, too.
  for (const root of roots) {
    for (let k = 0; k < 4 * Math.min(m, roots.length) && roots.length < MOST_ROOTS; k++) {
      const beside = root.x.map((value, i) => value * (i === face.alive[k >> 2] ? 1 + (k & 2 ? BESIDE : -BESIDE) : 1));
      attempt(beside, k & 1 ? 1 : -1);
    }
  }
  // At a branch point, the roots that rounding makes beside the face are singular too.
  const clearOfFaces = (point) => face.alive.every((i) => Math.abs(point[i]) > FADED * problem.typical[i]);
  const onContinuum = loose.filter((point) => clearOfFaces(point) && face.singular(point));
  return { roots: roots.sort((a, b) => a.x[0] - b.x[0]), continuum: onContinuum.length > 1 && onContinuum[0] };
}

// On a face where a rate is 0/0: the points at which the rates tend to zero, whichever way the face is approached.
function limitsOn(problem, alive) {
  const face = new Face(problem, alive, alive);
  const beside = (x, way) =>
    x.map((v, i) => (alive.includes(i) ? v : problem.typical[i] * VANISHING[way] * (1 + way * i)));
  const limits = [];
  for (let k = 0; k < NEWTON_STARTS[alive.length] / 4; k++) {
    const x = beside(startOn(face, k, false), 0);
    if (!face.converge(x) || !(face.evaluate(beside(x, 1)) < ROUGHLY_CANCELLED) || !face.measure(x)) continue;
    const [near, nearer] = [[], []];
    problem.rates(x, problem.p, near, x);
    problem.rates(beside(x, 1), problem.p, nearer, beside(x, 1));
    const limit = { x: x.map((v, i) => (alive.includes(i) ? v : 0)), error: x.map(() => 0) };
    const fading = nearer.every((rate, i) => alive.includes(i) || Math.abs(rate) <= Math.abs(near[i]) / 10);
    if (fading && !limits.some((other) => sameRoot(limit, other))) limits.push(limit);
  }
  return limits.map(({ x }) => x);
}

// The isolated roots, the faces that hold a continuum, and the limits. Hints are tried as starts.
export function search(problem, signed, hints) {
  const states = problem.typical.map((_, i) => i);
  const subsets = Array.from({ length: 2 ** states.length }, (_, bits) => states.filter((i) => (bits >> i) & 1));
  const [searched, limits] = [[], []];
  for (const alive of subsets.sort((a, b) => a.length - b.length)) {
    const inflows = states.filter((i) => !alive.includes(i) && !problem.factored[i]);
    const face = new Face(problem, alive, [...alive, ...inflows]);
    const somewhere = REACHES.some((_, k) => definedAt(problem, startOn(face, k, false)));
    if (somewhere || alive.length === states.length)
      searched.push({ face, ...searchFace(problem, face, signed, hints) });
    else limits.push(...limitsOn(problem, alive));
  }
  const continua = searched.filter(({ continuum }) => continuum);
  // A point is on a continuum if it solves that face's equations, and on its own face if the way there does too.
  const onEdge = (x, own) =>
    continua.some(({ face, continuum }) => {
      if (face !== own) return own.alive.every((i) => face.alive.includes(i)) && face.evaluate(x) < ROUGHLY_CANCELLED;
      return x !== continuum && face.evaluate(x.map((value, i) => (value + continuum[i]) / 2)) < ROUGHLY_CANCELLED;
    });
  return {
    roots: searched.flatMap(({ face, roots }) => roots.filter(({ x }) => !onEdge(x, face))),
    continua: continua.filter(({ face, continuum }) => !onEdge(continuum, face)).map(({ face }) => face.alive),
    limits,
  };
}
