// Thresholds: finding where an orbit meets one, and deciding whether it crosses or slides along it, by Filippov's
// rule. numerics/switching.py gives the source and the reasons.

import { TIME_ROUNDING } from "./flow.js";

const MONOTONE = 4;
const MOST_SAMPLES = 500;
const THRESHOLD_SLACK = 1e-14;
const LEAST_JUMP = 1e-9;

// Whether three even samples show that a margin is not negative between them. NaN, from a branch that is off, passes.
function marginHolds(first, middle, last) {
  const least = Math.min(first, middle, last);
  const bend = Math.abs(first - middle + (last - middle));
  if (first < 0 || middle < 0 || last < 0) return false;
  return !(bend > least && MONOTONE * bend > Math.abs(last - first));
}

const withSide = (sides, k, side) => sides.map((other, j) => (j === k ? side : other));

// Gauss-Jordan elimination on rows that end in their right-hand side. A jump that is switched off gets no share.
function slidingShares(rows) {
  rows.forEach((pivot, k) => {
    for (const row of rows) {
      const factor = row === pivot || !pivot[k] ? 0 : row[k] / pivot[k];
      for (let j = 0; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  });
  return rows.map((row, k) => (row[k] ? row.at(-1) / row[k] : 0));
}

export class Switches {
  constructor(flow) {
    this.flow = flow;
    this.sides = flow.sidesAt(0, flow.start);
    this.sliding = [];
    // How far on the wrong side of each threshold the errors of sliding have left the orbit.
    this.offsets = this.sides.map(() => 0);
  }

  slopes(t, u, out) {
    if (this.sliding.length) {
      out.set(this.mixed("slopes", this.sides, this.sliding, t, u));
      for (const k of this.sliding) this.zero(out, k);
    } else this.flow.slopes(this.sides, t, u, out);
  }

  // Make a coordinate or slope exactly zero, if the threshold is that state's zero. Just below, it could grow for ever.
  zero(values, k) {
    const i = this.flow.form.zeros[k];
    if (i !== null && !this.flow.kinds[i]) values[i] = 0;
  }

  values(group, sides, t, u) {
    if (group !== "slopes") return this.flow.evaluate(group, sides, t, u);
    const out = new Float64Array(u.length + this.flow.form.sentinels);
    this.flow.slopes(sides, t, u, out);
    return out;
  }

  // Slopes or drifts, in the mixture that keeps the orbit on each threshold that it slides along.
  mixed(group, sides, sliding, t, u) {
    const jumps = (name) => {
      const base = this.values(name, sides, t, u);
      const across = sliding.map((k) => this.values(name, withSide(sides, k, -sides[k]), t, u));
      return [base, across.map((other) => other.map((value, i) => value - base[i]))];
    };
    const [drifts, driftJumps] = jumps("drifts");
    const shares = slidingShares(sliding.map((k) => [...driftJumps.map((jump) => jump[k]), -drifts[k]]));
    const [base, changes] = group === "drifts" ? [drifts, driftJumps] : jumps(group);
    return base.map((value, i) => shares.reduce((sum, share, m) => sum + share * changes[m][i], value));
  }

  // How fast the orbit moves toward a threshold from below, and from above.
  pushes(k, t, u) {
    const others = this.sliding.filter((j) => j !== k);
    return [-1, 1].map((side) => -side * this.mixed("drifts", withSide(this.sides, k, side), others, t, u)[k]);
  }

  // For each threshold, a number that turns negative when the orbit crosses it or stops sliding along it.
  margins(t, u) {
    const levels = this.values("levels", this.sides, t, u);
    return this.sides.map((side, k) => {
      if (this.sliding.includes(k)) return Math.min(...this.pushes(k, t, u));
      const slack = this.offsets[k] + THRESHOLD_SLACK * levels[this.sides.length + k];
      return (side ? side * levels[k] : -Math.abs(levels[k])) + slack;
    });
  }

  // The first time in a step at which a margin is negative, or null, by halving every part that may hold one.
  firstEvent(curve, start, end) {
    const at = (t) => this.margins(t, curve(t));
    let samples = 0;
    const search = (a, first, b, last) => {
      if (b - a <= TIME_ROUNDING * end) return last.some((margin) => margin < 0) ? b : null;
      const half = (a + b) / 2;
      const middle = at(half);
      const noise = samples++ > MOST_SAMPLES && ![...middle, ...last].some((margin) => margin < 0);
      if (noise || middle.every((margin, k) => marginHolds(first[k], margin, last[k]))) return null;
      return search(a, first, half, middle) ?? search(half, middle, b, last);
    };
    return search(start, at(start), end, at(end));
  }

  // Cross, join or leave the first threshold whose margin is negative. Returns whether there was one.
  meet(t, u) {
    const met = this.margins(t, u).findIndex((margin) => margin < 0);
    if (met < 0) return false;
    const levels = () => this.values("levels", this.sides, t, u);
    const before = levels();
    this.zero(u, met);
    const leave = (k, side) => {
      this.sides[k] = side || 0;
      this.sliding = this.sliding.filter((j) => j !== k);
    };
    if (!this.sliding.includes(met)) {
      if (this.sides[met] && Math.min(...this.pushes(met, t, u)) > 0) this.sliding.push(met);
      else leave(met, Math.sign(before[met]));
    }
    // A switch can move the thresholds that contain it, and end the sliding along any.
    for (let k = met + 1; k < this.sides.length; k++) {
      const level = levels()[k];
      if (!(Math.abs(level - before[k]) <= LEAST_JUMP * before[this.sides.length + k])) leave(k, Math.sign(level));
    }
    for (const k of this.sliding) {
      const [below, above] = this.pushes(k, t, u);
      if (!(below > 0 && above > 0)) leave(k, below > above ? 1 : -1);
    }
    const after = levels();
    this.offsets = this.sides.map((side, k) => Math.max(0, -side * after[k]) || 0);
    return true;
  }

  // Whether the sliding motion is unique and can be computed: no threshold has a delay, and their jumps add up.
  determined(t, u) {
    const additive = (j, k) => {
      const corner = (a, b) => this.values("slopes", withSide(withSide(this.sides, j, a), k, b), t, u);
      const corners = [corner(-1, -1), corner(-1, 1), corner(1, -1), corner(1, 1)];
      return u.every((_, i) => {
        const [a, b, c, d] = corners.map((slopes) => slopes[i]);
        return Math.abs(a - b - c + d) <= LEAST_JUMP * (Math.abs(a) + Math.abs(b) + Math.abs(c) + Math.abs(d));
      });
    };
    const { delayedThresholds } = this.flow.form;
    return this.sliding.every((k) => !delayedThresholds[k] && this.sliding.every((j) => j >= k || additive(j, k)));
  }
}
