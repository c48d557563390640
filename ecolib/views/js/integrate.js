// One orbit of an ODE or a delay equation, step by step, as in numerics/orbit.py, which explains the constants.

import { Flow, TIME_ROUNDING } from "./flow.js";
import { Solution } from "./solution.js";
import { REFUSED_STEP, Stepper, stepFactor } from "./stepper.js";
import { Switches } from "./switching.js";
import { narrow } from "./wide.js";

const FIRST_STEP = 1e-4;
const STRETCH = 1.01;
const SAME_TIME = 1e-12;
const STEPS_IN_ROUND = 32;
const STEPS_IN_BLOCK = 256;
const MOST_REPEATS = 8;
const AGREEMENT = 0.1;
const STALLED = 1e-11;
const PROBE = 1e-12;
const SAME_STALL = 1e-8;
// At a stall, a state this many times its typical size is blowing up. Past the second it cannot be drawn.
const BLOWN_UP = 1e3;
const OVERFLOWING = 1e100;
// Finding a threshold costs as much as this many steps.
const WORK_OF_EVENT = 5;
// So many thresholds met within this share of the time are chatter.
const CHATTER = 8;
const CHATTER_TIME = 1e-3;
// Steps land on this many echoes of the kink at time zero, or on fewer where there are many delays to combine.
const ECHOES = 4;
const FEWER_ECHOES = 2;
const MANY_DELAYS = 3;

// The times at which a low derivative jumps, last first. Steps end on them.
function breakTimes(lags, until) {
  let sums = [0];
  for (let depth = lags.length < MANY_DELAYS ? ECHOES : FEWER_ECHOES; depth > 0; depth--) {
    sums = [...new Set([...sums, ...sums.flatMap((sum) => lags.map((lag) => sum + lag))])];
  }
  const times = [until];
  for (const time of sums.sort((a, b) => b - a)) {
    if (time > SAME_TIME * until && time < times.at(-1) - SAME_TIME * until) times.push(time);
  }
  return times;
}

// An integration in progress: the time t, the next step h, and the time of each threshold met so far.
class Integration {
  constructor(flow, until) {
    const felt = flow.lags.filter(Boolean);
    Object.assign(this, { flow, solution: flow.solution, t: 0, met: [], released: -Infinity, problem: null });
    this.switches = new Switches(flow);
    this.stepper = new Stepper(flow, this.switches);
    this.shortest = Math.min(...felt);
    this.breaks = breakTimes(felt, until);
    const { u, k } = this.stepper;
    this.switches.slopes(0, u, k[0]);
    // The time in which a state changes by its own size, which for a logarithm is a change of 1.
    const timeScales = Array.from(u, (value, i) => Math.abs((flow.kinds[i] || value) / k[0][i]) || Infinity);
    this.h = this.firstStep = FIRST_STEP * Math.min(this.shortest, until, ...timeScales);
    if (!k[0].every(Number.isFinite)) this.problem = "singular";
  }

  get work() {
    return this.stepper.tried + WORK_OF_EVENT * this.met.length;
  }

  run(budget) {
    let blockStart = 0;
    for (let steps = 0; this.breaks.length && !this.problem; steps++) {
      if (steps % STEPS_IN_ROUND === 0) this.review();
      if (steps % STEPS_IN_BLOCK === STEPS_IN_BLOCK - 1) {
        if (this.t - blockStart < STALLED * this.t) this.release();
        blockStart = this.t;
      }
      if (this.work >= budget) this.problem ??= this.chatters() ? "held" : "work";
      if (!this.problem) this.step();
    }
  }

  // Whether a state is past the limit, which is a function of its typical size.
  grown(limit) {
    return this.flow.states(this.stepper.u).some((x, i) => Math.abs(narrow(x)) > limit(this.flow.typical[i]));
  }

  chatters() {
    return this.t - this.met.at(-CHATTER) <= CHATTER_TIME * this.t;
  }

  review() {
    const { u, k } = this.stepper;
    if (this.grown((size) => OVERFLOWING * Math.max(size, 1))) this.problem = "blow-up";
    this.flow.review(this.switches.sides, this.t, this.h, u, k[0]);
    this.switches.slopes(this.t, u, k[0]);
  }

  // Try once to get past a stall that the coordinates are to blame for.
  release() {
    const { t, switches } = this;
    const { u, k } = this.stepper;
    if (t - this.released <= SAME_STALL * t) {
      if (this.grown((size) => BLOWN_UP * size)) this.problem = "blow-up";
      else this.problem = this.chatters() ? "held" : "singular";
      return;
    }
    const ahead = PROBE * t;
    const further = u.map((value, i) => value + ahead * k[0][i]);
    switches.slopes(t + ahead, further, k[1]);
    const steepest = k[0].map((slope, i) => (Math.abs(k[1][i]) > Math.abs(slope) ? k[1][i] : slope));
    this.flow.release(switches.sides, t, u, steepest);
    switches.slopes(t, u, k[0]);
    this.released = t;
    this.h = Math.max(this.h, ahead);
  }

  step() {
    const { t, stepper, breaks } = this;
    const next = breaks[breaks.length - 1];
    const lands = t + STRETCH * this.h >= next;
    const h = lands ? next - t : this.h;
    const instant = TIME_ROUNDING * (t + this.firstStep);
    const error = h > this.shortest * (1 + SAME_TIME) ? this.overlap(h, instant) : stepper.attempt(t, h, instant);
    this.h = h * stepFactor(error);
    if (error <= 1) {
      this.solution.push(t, h, stepper, this.flow);
      stepper.accept();
      this.t = lands ? next : t + h;
      if (this.switches.sides.length) this.stopAtThreshold(t);
      if (this.t === next) breaks.pop();
    } else if (this.h < instant) this.release();
  }

  // A step longer than a delay reads its own result, and is repeated until the two agree.
  overlap(h, instant) {
    const { t, stepper, solution } = this;
    stepper.attempt(t, h, instant);
    for (let round = 0; round < MOST_REPEATS; round++) {
      const before = stepper.v.slice();
      solution.push(t, h, stepper, this.flow);
      const error = stepper.attempt(t, h, instant);
      solution.count--;
      if (before.every((b, i) => Math.abs(b - stepper.v[i]) <= AGREEMENT * stepper.allowed(i))) return error;
    }
    return REFUSED_STEP;
  }

  // Cut the step just taken at the first threshold that it meets.
  stopAtThreshold(start) {
    const { switches, solution } = this;
    const { u, v, k } = this.stepper;
    const curve = (t) => {
      for (let i = 0; i < v.length; i++) v[i] = solution.coordinate(solution.count - 1, t, i);
      return v;
    };
    const time = switches.firstEvent(curve, start, this.t);
    if (time === null) return;
    this.t = time;
    u.set(curve(time));
    // Several thresholds may be met at once.
    for (let left = switches.sides.length; left && switches.meet(time, u); left--) this.met.push(time);
    if (!switches.determined(time, u)) this.problem = "held";
    switches.slopes(time, u, k[0]);
    this.review();
  }
}

// Solve from a start until a time, in at most `budget` steps. `problem` says why, if it ends early:
// "blow-up", "singular", "held" or "work". `spare` is an earlier solution whose memory may be used again.
export function integrate(system, p, start, until, budget, spare) {
  const solution = new Solution(start, spare);
  const lags = system.delays(p).map((lag) => (Math.abs(lag) <= SAME_TIME * until ? 0 : lag));
  if (lags.some((lag) => !(lag >= 0))) return { solution, end: 0, problem: "singular", steps: 0 };
  const integration = new Integration(new Flow(system, p, lags, start, solution), until);
  integration.run(budget);
  return { solution, end: integration.t, problem: integration.problem, steps: integration.work };
}

// The orbit at times that follow the solver's own steps, so that sharp peaks are drawn in full.
export function sample({ solution, end }, wanted) {
  const { count, data, width, start } = solution;
  const t = [];
  // Half of the points are shared out by time, and half by the number of steps.
  for (let j = 0, stride = Math.ceil(count / (2 * wanted)); j < count; j += stride) {
    const from = data[j * width];
    const to = j + stride < count ? data[(j + stride) * width] : end;
    const pieces = Math.ceil(wanted * 0.5 * ((to - from) / end + stride / count));
    for (let m = 0; m < pieces; m++) t.push(from + ((to - from) * m) / pieces);
  }
  t.push(end);
  return { t, values: start.map((_, i) => t.map((time) => solution.value(time, i))) };
}
