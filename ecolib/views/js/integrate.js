// Dormand-Prince 5(4) with dense output, with or without delays. As in Python, a state that is a factor of
// its own rate is integrated in logarithms, so that it keeps its sign.

import { typicalSize } from "./system.js";

const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const WEIGHTS = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
].map((row) => Float64Array.from(row));
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
const DENSE = [
  -12715105075 / 11282082432,
  0,
  87487479700 / 32700410799,
  -10690763975 / 1880347072,
  701980252875 / 199316789632,
  -1453857185 / 822651844,
  69997945 / 29380423,
];
const TOLERANCE = 4e-9;
// Below this logarithm all populations are scaled up together, so that their ratios survive underflow.
const LOG_FLOOR = -150;

// The solution so far: for each step its time, its length and five coefficients a state.
class Solution {
  constructor(system, start, p, spare) {
    const positive = Math.min(...start, ...p) >= 0;
    this.start = start;
    this.logs = system.factored;
    this.signs = Float64Array.from(start, Math.sign);
    this.floors = system.floored.map((floored) => (floored && positive ? 0 : -Infinity));
    this.width = 2 + 5 * start.length;
    this.data = spare?.data ?? new Float64Array(256 * this.width);
    this.count = 0;
    this.found = 0;
  }

  decode(u, i) {
    return this.logs[i] ? this.signs[i] * Math.exp(u) : Math.max(u, this.floors[i]);
  }

  // Write the step from u to v, with slopes k, into the next free place.
  write(t, h, u, v, k) {
    const base = this.count * this.width;
    if (base + this.width > this.data.length) {
      const longer = new Float64Array(2 * this.data.length);
      longer.set(this.data);
      this.data = longer;
    }
    const data = this.data;
    data[base] = t;
    data[base + 1] = h;
    for (let i = 0, at = base + 2; i < u.length; i++, at += 5) {
      let curve = 0;
      for (let s = 0; s < 7; s++) curve += DENSE[s] * k[s][i];
      data[at] = u[i];
      data[at + 1] = v[i] - u[i];
      data[at + 2] = h * k[0][i] - data[at + 1];
      data[at + 3] = data[at + 1] - h * k[6][i] - data[at + 2];
      data[at + 4] = h * curve;
    }
  }

  // State i at time t. Before time zero it is constant.
  value(t, i) {
    if (t <= 0 || !this.count) return this.start[i];
    const data = this.data;
    // The times asked for move slowly, so the search starts from the step found last.
    let step = Math.min(this.found, this.count - 1);
    let high = Math.min(step + 2, this.count);
    if (data[step * this.width] > t) step = 0;
    else if (high < this.count && data[high * this.width] <= t) high = this.count;
    while (high - step > 1) {
      const middle = (step + high) >> 1;
      if (data[middle * this.width] <= t) step = middle;
      else high = middle;
    }
    this.found = step;
    const base = step * this.width;
    const at = base + 2 + 5 * i;
    const s = (t - data[base]) / data[base + 1];
    const r = 1 - s;
    return this.decode(data[at] + s * (data[at + 1] + r * (data[at + 2] + s * (data[at + 3] + r * data[at + 4]))), i);
  }
}

// The times at which a low derivative jumps, last first. Steps end on them.
function breakTimes(lags, until) {
  let sums = [0];
  for (let depth = lags.length < 3 ? 4 : 2; depth > 0; depth--) {
    sums = [...new Set([...sums, ...sums.flatMap((sum) => lags.map((lag) => sum + lag))])];
  }
  const times = [until];
  for (const time of sums.sort((a, b) => b - a)) {
    if (time > 1e-12 * until && time < times.at(-1) - 1e-12 * until) times.push(time);
  }
  return times;
}

function slopeFunction(system, p, lags, solution) {
  const x = new Float64Array(system.size);
  const z = new Float64Array(lags.length);
  const lifted = system.ratio && !lags.length && x.length > 1 && system.factored.every(Boolean);
  return (t, u, out) => {
    let lift = lifted ? Infinity : 0;
    for (let i = 0; lifted && i < x.length; i++) {
      if (solution.signs[i]) lift = Math.min(lift, Math.max(0, LOG_FLOOR - u[i]));
    }
    for (let i = 0; i < x.length; i++) x[i] = solution.decode(u[i] + lift, i);
    for (let j = 0; j < z.length; j++) {
      z[j] = lags[j] ? solution.value(t - lags[j], system.lagged[j]) : x[system.lagged[j]];
    }
    system.growth(x, p, out, z);
    for (let i = 0; i < x.length; i++) if (solution.logs[i] && !solution.signs[i]) out[i] = 0;
  };
}

// Solve from a start until a time, in at most `budget` steps. `problem` says why, if it ends early:
// "blow-up", "singular" or "work". `spare` is an earlier solution whose memory may be used again.
export function integrate(system, p, start, until, budget, spare) {
  const n = system.size;
  const solution = new Solution(system, start, p, spare);
  const lags = system.delays(p).map((lag) => (Math.abs(lag) > 1e-12 * until ? lag : 0));
  if (lags.some((lag) => !(lag >= 0))) return { solution, end: 0, problem: "singular", steps: 0 };
  const shortest = Math.min(...lags.filter(Boolean));
  const breaks = breakTimes(lags.filter(Boolean), until);
  const slope = slopeFunction(system, Float64Array.from(p), lags, solution);
  const typical = typicalSize(start);
  const u = Float64Array.from(start, (x, i) => (solution.logs[i] ? Math.log(Math.abs(x) || 1) : x));
  const v = new Float64Array(n);
  const k = NODES.map(() => new Float64Array(n));
  const small = typical.map((size, i) => size * (solution.floors[i] === 0 && start[i] > 0 ? 1e-20 : 1e-4));
  const scale = (i) => (solution.logs[i] ? 1 + 0.01 * Math.abs(u[i]) : Math.abs(u[i]) + small[i]);
  let steps = 0;

  function step(t, h) {
    steps++;
    for (let s = 1; s < 7; s++) {
      for (let i = 0; i < n; i++) v[i] = u[i];
      for (let j = 0; j < s; j++) {
        const weight = h * WEIGHTS[s][j];
        const earlier = k[j];
        for (let i = 0; i < n; i++) v[i] += weight * earlier[i];
      }
      slope(t + NODES[s] * h, v, k[s]);
    }
    let error = 0;
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let s = 0; s < 7; s++) sum += ERROR[s] * k[s][i];
      error += Math.abs(h * sum) / scale(i);
    }
    return error / TOLERANCE;
  }

  // A step longer than a delay reads its own result, and is repeated until the two agree.
  function overlappingStep(t, h) {
    step(t, h);
    for (let round = 0; round < 8; round++) {
      const before = v.slice();
      solution.write(t, h, u, v, k);
      solution.count++;
      const error = step(t, h);
      solution.count--;
      if (before.every((b, i) => Math.abs(b - v[i]) < 0.1 * TOLERANCE * scale(i))) return error;
    }
    return 30;
  }

  let t = 0;
  let h = 1e-4 * Math.min(shortest, until);
  const finish = (problem) => ({ solution, end: t, problem, steps });
  const grown = (factor) => u.some((value, i) => Math.abs(solution.decode(value, i)) > factor * typical[i]);
  slope(0, u, k[0]);
  if (!k[0].every(Number.isFinite)) return finish("singular");
  while (steps < budget) {
    const lands = t + 1.01 * h >= breaks.at(-1);
    if (lands) h = breaks.at(-1) - t;
    const error = h > shortest * (1 + 1e-9) ? overlappingStep(t, h) : step(t, h);
    if (error <= 1) {
      solution.write(t, h, u, v, k);
      solution.count++;
      t = lands ? breaks.pop() : t + h;
      u.set(v);
      k[0].set(k[6]);
      if (!breaks.length) return finish(null);
      if (steps % 16 === 0 && grown(1e100)) return finish("blow-up");
    }
    h *= Number.isFinite(error) ? Math.min(5, Math.max(0.2, 0.9 * error ** -0.2)) : 0.2;
    if (h < 1e-14 * t || h < 1e-200) return finish(grown(1e3) ? "blow-up" : "singular");
  }
  return finish("work");
}

// The orbit at times that follow the solver's own steps, so that sharp peaks are drawn in full.
export function sample({ solution, end }, wanted) {
  const { count, data, width, start } = solution;
  const t = [];
  for (let j = 0, stride = Math.ceil(count / (2 * wanted)); j < count; j += stride) {
    const from = data[j * width];
    const to = j + stride < count ? data[(j + stride) * width] : end;
    const pieces = Math.ceil(wanted * 0.5 * ((to - from) / end + stride / count));
    for (let m = 0; m < pieces; m++) t.push(from + ((to - from) * m) / pieces);
  }
  t.push(end);
  return { t, values: start.map((_, i) => t.map((time) => solution.value(time, i))) };
}
