// An orbit as far as it has been computed: the polynomial of each step, which serves the delays and the drawing.

import { narrow, widen, wideState } from "./wide.js";

// A step is its time and length, and then for each state five coefficients, its kind and its exponent.
const STEP_HEADER = 2;
const PER_STATE = 7;
const KIND_AT = 5;
const EXPONENT_AT = 6;
const FIRST_CAPACITY = 256;

export class Solution {
  // `spare` is an earlier solution whose memory may be used again.
  constructor(start, spare) {
    this.start = start;
    this.width = STEP_HEADER + PER_STATE * start.length;
    this.data = spare?.data ?? new Float64Array(FIRST_CAPACITY * this.width);
    this.count = 0;
    this.found = 0;
  }

  // Add the step that the stepper has just tried.
  push(t, h, stepper, { kinds, exponents }) {
    const base = this.count++ * this.width;
    if (base + this.width > this.data.length) {
      const longer = new Float64Array(2 * this.data.length);
      longer.set(this.data);
      this.data = longer;
    }
    const data = this.data;
    data[base] = t;
    data[base + 1] = h;
    for (let i = 0, at = base + STEP_HEADER; i < kinds.length; i++, at += PER_STATE) {
      stepper.writePolynomial(h, i, data, at);
      data[at + KIND_AT] = kinds[i];
      data[at + EXPONENT_AT] = exponents[i];
    }
  }

  // The step that holds a time. The times asked for move slowly, so the search starts from the step found last.
  find(t) {
    const { data, width, count } = this;
    let step = Math.min(this.found, count - 1);
    let high = Math.min(step + 2, count);
    if (data[step * width] > t) step = 0;
    else if (high < count && data[high * width] <= t) high = count;
    while (high - step > 1) {
      const middle = (step + high) >> 1;
      if (data[middle * width] <= t) step = middle;
      else high = middle;
    }
    this.found = step;
    return step;
  }

  place(step, i) {
    return step * this.width + STEP_HEADER + PER_STATE * i;
  }

  coordinate(step, t, i) {
    const data = this.data;
    const at = this.place(step, i);
    const s = (t - data[step * this.width]) / data[step * this.width + 1];
    const r = 1 - s;
    return data[at] + s * (data[at + 1] + r * (data[at + 2] + s * (data[at + 3] + r * data[at + 4])));
  }

  // State i at time t. Before time zero it is constant. One that underflows is the least float, as it has not died out.
  value(t, i) {
    if (t <= 0 || !this.count) return this.start[i];
    const step = this.find(t);
    const at = this.place(step, i);
    const u = this.coordinate(step, t, i);
    if (this.data[at + KIND_AT]) return this.data[at + KIND_AT] * (Math.exp(u) || Number.MIN_VALUE);
    return this.data[at + EXPONENT_AT] ? narrow(this.wideValue(t, i)) : u;
  }

  wideValue(t, i) {
    if (t <= 0 || !this.count) return widen(this.start[i]);
    const step = this.find(t);
    const at = this.place(step, i);
    return wideState(this.data[at + KIND_AT], this.data[at + EXPONENT_AT], this.coordinate(step, t, i));
  }
}
