// Eigenvalues and characteristic roots, as [real, imaginary] pairs, rightmost first. Matrices are flat, by rows.

const times = (z, w) => [z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]];
const minus = (z, w) => [z[0] - w[0], z[1] - w[1]];
const modulus = (z) => Math.sqrt(z[0] * z[0] + z[1] * z[1]);
const over = (z, w) => times(z, [w[0] / (w[0] * w[0] + w[1] * w[1]), -w[1] / (w[0] * w[0] + w[1] * w[1])]);

// The coefficients of det(λI - A), highest power first (Faddeev-LeVerrier).
function characteristicPolynomial(a, n) {
  const coefficients = [1];
  let m = new Float64Array(n * n);
  for (let k = 1; k <= n; k++) {
    for (let i = 0; i < n; i++) m[i * n + i] += coefficients[k - 1];
    const next = new Float64Array(n * n);
    let trace = 0;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) for (let l = 0; l < n; l++) next[i * n + j] += a[i * n + l] * m[l * n + j];
      trace += next[i * n + i];
    }
    coefficients.push(-trace / k);
    m = next;
  }
  return coefficients;
}

function eigenvalues(a, n) {
  // A row or column that is zero off the diagonal gives its eigenvalue exactly, however often it repeats.
  const indices = [...Array(n).keys()];
  for (const i of indices) {
    const rest = indices.filter((j) => j !== i);
    if (rest.every((j) => !a[i * n + j]) || rest.every((j) => !a[j * n + i])) {
      const minor = rest.flatMap((r) => rest.map((c) => a[r * n + c]));
      return [[a[i * n + i], 0], ...eigenvalues(minor, n - 1)];
    }
  }
  // Durand-Kerner iteration on all roots at once.
  const coefficients = characteristicPolynomial(a, n);
  const radius = Math.max(0, ...indices.map((i) => Math.abs(coefficients[i + 1]) ** (1 / (i + 1))));
  const roots = indices.map((i) => [radius * Math.cos(0.7 + 1.7 * i), radius * Math.sin(0.7 + 1.7 * i)]);
  for (let round = 0, moving = radius > 0; moving && round < 120; round++) {
    moving = false;
    for (const i of indices) {
      let step = coefficients.reduce((sum, c) => minus(times(sum, roots[i]), [-c, 0]), [0, 0]);
      for (const j of indices) if (j !== i) step = over(step, minus(roots[i], roots[j]));
      if (!step.every(Number.isFinite)) continue;
      roots[i] = minus(roots[i], step);
      moving ||= modulus(step) > 1e-14 * modulus(roots[i]);
    }
  }
  return roots;
}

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

function secant(f, [x, y], scale) {
  let dx = 1e-3 * scale;
  let dy = 1e-4 * scale;
  const value = f(x, y);
  for (let round = 0; round < 40; round++) {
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
    if (size < 1e-12 * (Math.abs(x) + Math.abs(y) + scale)) return [x + real, y + imaginary];
    // A long jump to the left would overflow the exponentials.
    const damping = Math.min(1, (scale + 0.5 * Math.max(x, 0)) / size);
    dx = damping * real;
    dy = damping * imaginary;
  }
  return null;
}

// The rightmost roots in the upper half plane.
// The roots of a delay equation lie about 2π/τ apart along the imaginary axis, so guesses π/τ apart meet each.
function delayRoots(matrices, lags, n, total, bound) {
  const spacing = Math.PI / Math.max(...lags);
  const count = Math.min(40, 5 + Math.ceil(bound / spacing));
  const guesses = [...eigenvalues(total, n), ...eigenvalues(matrices[0], n), [bound, 0], [0, 0]];
  for (let k = 0.5; k < count && spacing < 100 * bound; k++) guesses.push([0, k * spacing]);
  const f = determinantFunction(matrices, lags, n);
  const scale = Math.min(spacing / 2, bound);
  const upper = [];
  for (const guess of guesses) {
    const found = guess[1] < -1e-9 * bound ? null : secant(f, guess, scale);
    const root = found && [found[0], Math.abs(found[1]) > 1e-6 * scale ? Math.abs(found[1]) : 0];
    if (root && !upper.some((other) => modulus(minus(other, root)) < 1e-6 * scale)) upper.push(root);
  }
  upper.sort((a, b) => b[0] - a[0]);
  return upper.slice(0, 5);
}

// The roots of u'(t) = sum of matrices[k] u(t - lags[k]). Parts that rounding could have caused are zero.
export function spectrum(matrices, lags, n) {
  if (!matrices.every((matrix) => matrix.every(Number.isFinite))) return { roots: [], delayed: false };
  const sum = (f) => matrices[0].map((_, e) => matrices.reduce((total, matrix) => total + f(matrix[e]), 0));
  const bound = Math.max(...eigenvalues(sum(Math.abs), n).map(modulus));
  const delayed = matrices.some((matrix, k) => lags[k] > 0 && matrix.some(Boolean));
  const roots = delayed && bound ? delayRoots(matrices, lags, n, sum(Number), bound) : eigenvalues(sum(Number), n);
  const snapped = roots.map(([x, y]) => {
    const turning = Math.abs(y) > 1e-6 * Math.abs(x) + 1e-7 * bound;
    // A double equilibrium is found to half the digits, and its zero eigenvalue likewise.
    return [Math.abs(x) > (turning ? 1e-11 : 1e-7) * bound ? x : 0, turning ? y : 0];
  });
  const upper = snapped.filter(([, y]) => y >= 0).sort((a, b) => b[0] - a[0] || a[1] - b[1]);
  return { roots: upper.flatMap(([x, y]) => (y ? [y, -y] : [0]).map((imaginary) => [x, imaginary])), delayed };
}
