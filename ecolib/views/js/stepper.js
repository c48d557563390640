// One step of the Dormand-Prince 5(4) method with dense output, and the rule for the size of steps, as in
// numerics/runge_kutta.py, which gives the sources.

import { STEP_ERROR } from "./flow.js";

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
const STAGES = NODES.length;
const STEP_SAFETY = 0.9;
const LEAST_STEP_FACTOR = 0.2;
const GREATEST_STEP_FACTOR = 5;
const ERROR_EXPONENT = -1 / 5;
const SENTINEL_ERROR = 1e-5;
// The share of the allowed error that is added for each unit of a logarithm's size.
const LOG_ERROR_SHARE = 0.01;
// One step changes a logarithm by at most LOG_STRIDE, within RESPONSE_RANGE on either side of zero.
const LOG_STRIDE = 20;
const RESPONSE_RANGE = 70;
// The error that a step is charged with when it is refused for another reason. It about halves the step.
export const REFUSED_STEP = 30;

// What to multiply a step by, given its error as a share of what is allowed. NaN counts as large.
export function stepFactor(error) {
  const factor = STEP_SAFETY * error ** ERROR_EXPONENT;
  return factor > LEAST_STEP_FACTOR ? Math.min(factor, GREATEST_STEP_FACTOR) : LEAST_STEP_FACTOR;
}

// It steps from the coordinates u, with slopes k[0], to v.
export class Stepper {
  constructor(flow, switches) {
    Object.assign(this, { flow, switches, u: flow.start.slice(), v: flow.start.slice(), tried: 0 });
    this.k = NODES.map(() => new Float64Array(flow.start.length + flow.form.sentinels));
  }

  // The error allowed in a coordinate.
  allowed(i) {
    const { u, v } = this;
    if (this.flow.kinds[i]) return STEP_ERROR * (1 + LOG_ERROR_SHARE * Math.abs(u[i]));
    return (STEP_ERROR * (Math.abs(u[i]) + Math.abs(v[i]))) / 2 + this.flow.floors[i];
  }

  // Returns the error as a share of what is allowed. A tiny one is forgiven if a shift by `instant` explains it.
  attempt(t, h, instant) {
    const { u, v, k } = this;
    const n = u.length;
    this.tried++;
    for (let s = 1; s < STAGES; s++) {
      for (let i = 0; i < n; i++) v[i] = u[i];
      for (let j = 0; j < s; j++) {
        const weight = h * WEIGHTS[s][j];
        const earlier = k[j];
        for (let i = 0; i < n; i++) v[i] += weight * earlier[i];
      }
      this.switches.slopes(t + NODES[s] * h, v, k[s]);
    }
    let error = 0;
    for (let i = 0; i < k[0].length; i++) {
      let sum = 0;
      for (let s = 0; s < STAGES; s++) sum += ERROR[s] * k[s][i];
      let allowed = i < n ? this.allowed(i) : SENTINEL_ERROR * h + instant;
      if (i < n && !this.flow.kinds[i])
        allowed += Math.min(instant * Math.abs(k[STAGES - 1][i]), this.flow.ceilings[i]);
      error += Math.abs(h * sum) / allowed;
    }
    return error <= 1 && this.leaps() ? REFUSED_STEP : error;
  }

  // Whether the step spans so many decades that it may have passed over a response unseen.
  leaps() {
    const { u, v } = this;
    for (let i = 0; i < u.length; i++) {
      if (!this.flow.kinds[i] || Math.abs(v[i] - u[i]) < LOG_STRIDE) continue;
      const top = Math.min(Math.max(u[i], v[i]), RESPONSE_RANGE);
      if (top - Math.max(Math.min(u[i], v[i]), -RESPONSE_RANGE) > LOG_STRIDE) return true;
    }
    return false;
  }

  // Write the five coefficients of a state's polynomial, in the nested form that Solution reads.
  writePolynomial(h, i, data, at) {
    const { u, v, k } = this;
    let curve = 0;
    for (let s = 0; s < STAGES; s++) curve += DENSE[s] * k[s][i];
    data[at] = u[i];
    data[at + 1] = v[i] - u[i];
    data[at + 2] = h * k[0][i] - data[at + 1];
    data[at + 3] = data[at + 1] - h * k[STAGES - 1][i] - data[at + 2];
    data[at + 4] = h * curve;
  }

  accept() {
    this.u.set(this.v);
    this.k[0].set(this.k[STAGES - 1]);
  }
}
