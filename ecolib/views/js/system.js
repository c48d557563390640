// A model's equations, as the functions that sympy printed. Each is f(x, p, out, z): states, parameters,
// the array to fill, and delayed states. The code holds generated names only, never a user's text.

import { WIDE } from "./wide.js";

// Each group of an orbit form's formulas, in floats and in wide numbers. Both also take the sides of the thresholds.
function compileForm(form) {
  const each = (groups, build) => Object.fromEntries(Object.entries(groups).map(([name, code]) => [name, build(code)]));
  const inFloats = (body) => new Function("x", "p", "out", "z", "s", body);
  const inWide = (parts) =>
    new Function(...Object.keys(WIDE), `return (x, p, z, s) => [${parts}]`)(...Object.values(WIDE));
  return { ...form, floats: each(form.floats, inFloats), wide: each(form.wide, inWide) };
}

export function compile(code) {
  const form = compileForm(code.form);
  const build = (body) => new Function("x", "p", "out", "z", body);
  const growth = build(code.growth);
  const size = code.factored.length;
  const past = new Float64Array(code.lagged.length);

  // Rates per head where a state is a factor of its own rate, and plain rates otherwise; no delay is felt.
  function steadyGrowth(x, p, out) {
    for (let j = 0; j < past.length; j++) past[j] = x[code.lagged[j]];
    growth(x, p, out, past);
  }

  function steadyRates(x, p, out) {
    steadyGrowth(x, p, out);
    for (let i = 0; i < size; i++) if (code.factored[i]) out[i] *= x[i];
  }

  const lags = build(code.lags);
  function delays(p) {
    const out = [];
    lags(null, p, out);
    return out;
  }

  return { ...code, form, size, steadyGrowth, steadyRates, delays };
}

// A guess at the size of each state.
export function typicalSize(start) {
  const largest = Math.max(...start.map(Math.abs)) || 1;
  return start.map((x) => Math.abs(x) || largest);
}
