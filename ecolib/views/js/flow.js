// A model along one orbit, in the coordinates that suit it at present. numerics/flow.py and numerics/coordinates.py
// give the reasons for each rule and constant.
//
// A state's kind is its sign while it is in logarithms, and 0 while it is plain. The states are x, their coordinates u,
// and the delayed states z.

import { typicalSize } from "./system.js";
import { logSize, narrow, WIDE, widen, wideState } from "./wide.js";

export const STEP_ERROR = 4e-9;
export const TIME_ROUNDING = 4e-16;
const NEGLIGIBLE_COORDINATE = 1e-250;
const TROUGH_DEPTH = Math.log(1e-6);
const TROUGH_SIZE = Math.log(1e-30);
const CLEAR_INFLOW = Math.log(1e-3);
const GRADUAL = 0.3;
const ABRUPT = 1e-7;
const ALWAYS_FOLLOWED = 1e-4;

// Whether the rate that a state would have at zero leaves it on its side of zero.
function keepsSign(x, inflow, gross) {
  return gross[0] === 0 || (inflow[0] * x[0] > 0 && logSize(inflow) > logSize(gross) + CLEAR_INFLOW);
}

export class Flow {
  constructor(system, p, lags, start, solution) {
    const n = system.size;
    Object.assign(this, { system, form: system.form, lags, solution, typical: typicalSize(start) });
    this.p = Float64Array.from(p);
    this.wideP = Array.from(p, (value) => widen(value));
    this.kinds = Int8Array.from(start, (x, i) => (system.factored[i] ? Math.sign(x) : 0));
    this.exponents = new Float64Array(n);
    this.start = Float64Array.from(start, (x, i) => (this.kinds[i] ? Math.log(Math.abs(x)) : x));
    this.floors = new Float64Array(n).fill(NEGLIGIBLE_COORDINATE);
    this.ceilings = new Float64Array(n);
    this.peaks = new Float64Array(n).fill(-Infinity);
    this.unfactored = start.map((_, i) => i).filter((i) => !system.factored[i]);
    this.x = new Float64Array(n);
    this.z = new Float64Array(lags.length);
    this.leastTrusted = Math.exp(this.form.depth);
  }

  // Set x and z. Returns whether floating point can be trusted with them.
  decode(t, u) {
    const { x, z, kinds, exponents, lags } = this;
    const { fragile, depth } = this.form;
    for (let i = 0; i < x.length; i++) {
      x[i] = kinds[i] ? kinds[i] * Math.exp(u[i]) : u[i];
      const tooRare = kinds[i] ? fragile[i] && u[i] < depth : exponents[i] !== 0;
      if (tooRare || Math.abs(x[i]) === Infinity) return false;
    }
    for (let j = 0; j < z.length; j++) {
      const i = this.system.lagged[j];
      z[j] = lags[j] ? this.solution.value(t - lags[j], i) : x[i];
      if (z[j] && Math.abs(z[j]) < this.leastTrusted && fragile[i]) return false;
    }
    return true;
  }

  states(u) {
    return Array.from(this.kinds, (kind, i) => wideState(kind, this.exponents[i], u[i]));
  }

  // A group of the formulas, in wide numbers.
  wide(group, sides, t, x) {
    const z = this.system.lagged.map((i, j) => (this.lags[j] ? this.solution.wideValue(t - this.lags[j], i) : x[i]));
    return this.form.wide[group](x, this.wideP, z, sides);
  }

  // The values of the "levels" or the "drifts" of the thresholds.
  evaluate(group, sides, t, u) {
    const out = [];
    if (this.decode(t, u)) {
      this.form.floats[group](this.x, this.p, out, this.z, sides);
      if (out.every(Number.isFinite)) return out;
    }
    return this.wide(group, sides, t, this.states(u)).map(narrow);
  }

  // Write the slopes of the coordinates, and then the sentinels.
  slopes(sides, t, u, out) {
    if (this.decode(t, u)) {
      const { x, kinds } = this;
      const { factored } = this.system;
      this.form.floats.slopes(x, this.p, out, this.z, sides);
      for (let i = 0; i < x.length; i++) {
        if (factored[i] && !kinds[i]) out[i] = 0;
        else if (!factored[i] && kinds[i]) out[i] /= x[i];
      }
      let total = 0;
      for (let i = 0; i < out.length; i++) total += out[i];
      if (Number.isFinite(total)) return;
    }
    this.wideSlopes(sides, t, u, out);
  }

  wideSlopes(sides, t, u, out) {
    const x = this.states(u);
    let values = this.wide("slopes", sides, t, x);
    // A step that ends just past a guard has left the domain of the formula that it began with.
    if (sides.length && values.some(([m]) => Number.isNaN(m))) values = this.wide("slopes", this.sidesAt(t, u), t, x);
    this.kinds.forEach((kind, i) => {
      if (Number.isNaN(x[i][0])) values[i] = x[i];
      else if (!this.system.factored[i])
        values[i] = WIDE.times(values[i], kind ? [kind, -u[i]] : [1, -this.exponents[i]]);
      else if (!kind) values[i] = widen(0);
    });
    out.set(values.map(narrow));
  }

  // The side of each threshold that a point is on.
  sidesAt(t, u) {
    const sides = this.form.delayedThresholds.map(() => 0);
    for (let k = 0; k < sides.length; k++) sides[k] = Math.sign(this.evaluate("levels", sides, t, u)[k]) || 0;
    return sides;
  }

  // Write state i, the wide number x, as u[i] * exp(exponent).
  toPlain(i, x, exponent, u) {
    const value = narrow(WIDE.times(x, [1, -exponent]));
    this.kinds[i] = 0;
    this.exponents[i] = exponent;
    u[i] = Math.abs(value) > NEGLIGIBLE_COORDINATE ? value : 0;
  }

  // For each unfactored state: its number, its rate were it zero, and the gross size of that.
  inflows(sides, t, x) {
    const values = this.wide("inflows", sides, t, x);
    return this.unfactored.map((i, m) => [i, values[m], values[this.unfactored.length + m]]);
  }

  // Choose the coordinates and the floors of the error for the steps to come, and rewrite u in them.
  review(sides, t, h, u, slope) {
    if (!this.unfactored.length) return;
    const x = this.states(u);
    for (const [i, inflow, gross] of this.inflows(sides, t, x)) {
      const size = logSize(x[i]);
      this.peaks[i] = Math.max(this.peaks[i], size);
      const inTrough = size > -Infinity && size < Math.max(this.peaks[i] + TROUGH_DEPTH, TROUGH_SIZE);
      // In logarithms a state must not be flooded by its inflow, and it goes into them only while it changes gradually.
      const calm = this.kinds[i] ? slope[i] * (t + h) * ABRUPT < 1 : Math.abs(h * slope[i]) < GRADUAL * Math.abs(u[i]);
      if (inTrough && calm && keepsSign(x[i], inflow, gross)) {
        this.kinds[i] = Math.sign(x[i][0]);
        this.exponents[i] = 0;
        u[i] = size;
        continue;
      }
      const supply = Number.isNaN(gross[0]) ? -Infinity : logSize(gross) + Math.log(t + h);
      this.toPlain(i, x[i], this.exponentFor(size, supply, x), u);
      const ceiling = Math.log(STEP_ERROR * ALWAYS_FOLLOWED) + Math.max(Math.log(this.typical[i]), this.peaks[i]);
      this.ceilings[i] = Math.exp(ceiling - this.exponents[i]);
      const noise = TIME_ROUNDING * Math.exp(supply - this.exponents[i]);
      this.floors[i] = NEGLIGIBLE_COORDINATE + Math.min(noise, this.ceilings[i]);
    }
  }

  // The scale of a plain state. One at zero waits for an inflow that a float can hold, unless rare populations supply it.
  exponentFor(size, supply, x) {
    const rarest = Math.min(0, ...x.filter(([m]) => m).map(logSize));
    if (size === -Infinity && supply < 2 * rarest + this.form.depth) return 0;
    const level = Math.max(size, supply);
    return level < this.form.depth ? level : 0;
  }

  // After a stall: a state that is dying out in finite time is zero, and one that is flooded is plain.
  release(sides, t, u, slope) {
    const x = this.states(u);
    for (const [i, , gross] of this.inflows(sides, t, x)) {
      const perHead = this.kinds[i] ? slope[i] : slope[i] / (u[i] || Infinity);
      if (perHead * t * ABRUPT < -1 && gross[0] === 0) this.toPlain(i, widen(0), 0, u);
      else if (perHead * t * ABRUPT > 1) this.toPlain(i, x[i], 0, u);
    }
  }
}
