// Arithmetic without underflow or overflow, as in numerics/wide.py. A wide number [m, e] stands for m * exp(e).

const UNDEFINED = [Number.NaN, 0];
// A mantissa stays between this and its reciprocal, so that a product of two cannot overflow.
const LEAST_MANTISSA = 1e-100;
// The logarithms of the largest float, and of the least one above zero.
const LARGEST_LOG = 709.78;
const LEAST_LOG = -744;
// These functions equal their argument when it is tiny.
const LINEAR_AT_ZERO = new Set(["sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "expm1", "log1p"]);

export function widen(mantissa, exponent = 0) {
  const size = Math.abs(mantissa);
  if (size === 0 || (size > LEAST_MANTISSA && size < 1 / LEAST_MANTISSA)) return [mantissa, exponent];
  return Number.isFinite(size) ? [Math.sign(mantissa), exponent + Math.log(size)] : UNDEFINED;
}

export const logSize = (a) => a[1] + Math.log(Math.abs(a[0]));

// The nearest finite float of the same sign.
export function narrow(a) {
  if (!a[0] || !a[1]) return a[0];
  return Math.sign(a[0]) * Math.exp(Math.min(Math.max(logSize(a), LEAST_LOG), LARGEST_LOG));
}

// The state that a coordinate stands for: kind * exp(u) in logarithms, or u * exp(exponent) where the kind is 0.
export function wideState(kind, exponent, u) {
  if (!kind) return widen(u, exponent);
  return u < LARGEST_LOG ? [kind, u] : UNDEFINED;
}

// What generated code may call.
export const WIDE = {
  widen,
  plus(a, b) {
    if (a[0] === 0 || b[0] === 0) return a[0] === 0 ? b : a;
    return a[1] < b[1] ? WIDE.plus(b, a) : widen(a[0] + b[0] * Math.exp(b[1] - a[1]), a[1]);
  },
  times: (a, b) => widen(a[0] * b[0], a[1] + b[1]),
  raised(a, b) {
    const power = narrow(b);
    if (a[0] === 0) return widen(0 ** power);
    const sign = Math.sign(a[0]) ** power;
    return Number.isNaN(sign) ? UNDEFINED : [sign, power * logSize(a)];
  },
  applied(name, a) {
    const x = narrow(a);
    if (Number.isNaN(x)) return UNDEFINED;
    if (name === "abs") return [Math.abs(a[0]), a[1]];
    if (name === "exp" || (name === "expm1" && x > LARGEST_LOG)) return [1, x];
    if (name === "sinh" && Math.abs(x) > LARGEST_LOG) return [Math.sign(x) / 2, Math.abs(x)];
    if (name === "log" || (name === "log1p" && x > 1 / LEAST_MANTISSA)) return x > 0 ? widen(logSize(a)) : UNDEFINED;
    return LINEAR_AT_ZERO.has(name) && Math.abs(x) < LEAST_MANTISSA ? a : widen(Math[name](x));
  },
  either: (condition, a, b) => (condition ? a : b),
};
