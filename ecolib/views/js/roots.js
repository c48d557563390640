// The characteristic roots of u'(t) = sum of matrices[k] u(t - lags[k]), as [real, imaginary] pairs.
// Matrices are flat, by rows.

import { eigenvalues, minus, modulus, over } from "./eigenvalues.js";

const SECANT_STEPS = 60;
const SECANT_CONVERGED = 1e-12;
// The first secant step from a guess, and from a root that is known nearly.
const FROM_A_GUESS = 1e-3;
const FROM_A_ROOT = 1e-7;
const SAME_CHARACTERISTIC_ROOT = 1e-7;
const MOST_GUESSES = 40;
const ROOTS_LISTED = 5;

// det(λI - sum of A[k] exp(-λ lags[k])) at λ = x + iy, by elimination. This and the secant method run thousands of
// times in a redraw, so they work on plain numbers and share one array for the result.
function determinantFunction(matrices, lags, n) {
  const [re, im, result] = [n * n, n * n, 2].map((length) => new Float64Array(length));
  const [now, ...past] = matrices.map((matrix) => Float64Array.from(matrix));
  return (x, y) => {
    for (let e = 0; e < n * n; e++) {
      re[e] = (e % (n + 1) ? 0 : x) - now[e];
      im[e] = e % (n + 1) ? 0 : y;
    }
    for (let k = 0; k < past.length; k++) {
      const size = Math.exp(-x * lags[k + 1]);
      const cos = size * Math.cos(y * lags[k + 1]);
      const sin = size * Math.sin(y * lags[k + 1]);
      for (let e = 0; e < n * n; e++) {
        re[e] -= cos * past[k][e];
        im[e] += sin * past[k][e];
      }
    }
    result[0] = 1;
    result[1] = 0;
    for (let c = 0; c < n; c++) {
      const u = re[c * n + c] || 1e-150;
      const v = im[c * n + c];
      const real = result[0] * u - result[1] * v;
      result[1] = result[0] * v + result[1] * u;
      result[0] = real;
      for (let r = c + 1; r < n; r++) {
        const a = (re[r * n + c] * u + im[r * n + c] * v) / (u * u + v * v);
        const b = (im[r * n + c] * u - re[r * n + c] * v) / (u * u + v * v);
        for (let j = c + 1; j < n; j++) {
          re[r * n + j] -= a * re[c * n + j] - b * im[c * n + j];
          im[r * n + j] -= a * im[c * n + j] + b * re[c * n + j];
        }
      }
    }
    return result;
  };
}

function secant(f, [x, y], scale, first) {
  let dx = first * scale;
  let dy = y ? dx / 10 : 0;
  const value = f(x, y);
  for (let round = 0; round < SECANT_STEPS; round++) {
    const oldRe = value[0];
    const oldIm = value[1];
    x += dx;
    y += dy;
    f(x, y);
    // The next step is the last one times f / (old f - f).
    const u = oldRe - value[0];
    const v = oldIm - value[1];
    const a = (value[0] * u + value[1] * v) / (u * u + v * v);
    const b = (value[1] * u - value[0] * v) / (u * u + v * v);
    const real = dx * a - dy * b;
    const imaginary = dx * b + dy * a;
    const size = Math.sqrt(real * real + imaginary * imaginary);
    if (!Number.isFinite(size)) return null;
    if (size < SECANT_CONVERGED * (Math.abs(x) + Math.abs(y) + scale)) return [x + real, y + imaginary];
    // A long jump to the left would overflow the exponentials.
    const damping = Math.min(1, (scale + 0.5 * Math.max(x, 0)) / size);
    dx = damping * real;
    dy = damping * imaginary;
  }
  return null;
}

// f divided by (λ - root) for each root, so that the secant method finds a close neighbour and not these again.
function deflated(f, roots) {
  return (x, y) => {
    const value = f(x, y);
    value.set(roots.reduce((rest, root) => over(rest, minus([x, y], root)), value));
    return value;
  };
}

const matrixSum = (matrices, f) => matrices[0].map((_, e) => matrices.reduce((sum, matrix) => sum + f(matrix[e]), 0));
export const isDelayed = (matrices, lags) => matrices.some((matrix, k) => lags[k] > 0 && matrix.some(Boolean));

// No root on the right is larger than `bound`. Along the imaginary axis the roots lie about twice `spacing` apart.
function scalesOf(matrices, lags, n) {
  const bound = Math.max(...eigenvalues(matrixSum(matrices, Math.abs), n).map(modulus));
  const spacing = Math.PI / Math.max(...lags);
  return { bound, spacing, scale: Math.min(spacing / 2, bound) };
}

// All the eigenvalues where no delay is felt. Otherwise the rightmost roots of the upper half plane.
export function characteristicRoots(matrices, lags, n) {
  const instant = eigenvalues(matrixSum(matrices, Number), n);
  if (!isDelayed(matrices, lags)) return instant;
  const { bound, spacing, scale } = scalesOf(matrices, lags, n);
  if (!bound) return instant;
  const guesses = [...instant, ...eigenvalues(matrices[0], n), [bound, 0], [0, 0]].filter(([, y]) => y >= 0);
  const count = spacing < 100 * bound ? Math.min(MOST_GUESSES, ROOTS_LISTED + bound / spacing) : 0;
  for (let k = 0.5; k < count; k++) guesses.push([0, k * spacing]);
  const f = determinantFunction(matrices, lags, n);
  const upper = [];
  function keep(found) {
    if (!found) return;
    const tolerance = SAME_CHARACTERISTIC_ROOT * (scale + modulus(found));
    const root = [found[0], Math.abs(found[1]) > tolerance ? Math.abs(found[1]) : 0];
    if (upper.every((other) => modulus(minus(other, root)) > tolerance)) upper.push(root);
    upper.sort((a, b) => b[0] - a[0]);
  }
  for (const guess of guesses) keep(secant(f, guess, scale, FROM_A_GUESS));
  // Nearly equal patches have nearly equal roots, of which the guesses find only one.
  for (let k = 1; k < n && upper.length; k++) {
    const [x, y] = upper[0];
    keep(secant(deflated(f, upper.slice(0, k)), [x + FROM_A_GUESS * scale, y], scale, FROM_A_GUESS));
  }
  return upper.slice(0, ROOTS_LISTED);
}

// Where the roots of a nearly equal linearisation have moved to in this one.
export function movedRoots(matrices, lags, n, roots) {
  if (!matrices.every((matrix) => matrix.every(Number.isFinite))) return [];
  const { scale } = isDelayed(matrices, lags) ? scalesOf(matrices, lags, n) : {};
  if (!scale) return eigenvalues(matrixSum(matrices, Number), n);
  const f = determinantFunction(matrices, lags, n);
  return roots.map((root) => secant(f, root, scale, FROM_A_ROOT) ?? root);
}
