// Eigenvalues and characteristic roots, as [real, imaginary] pairs, rightmost first. Matrices are flat, by rows.

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const over = ([a, b], [c, d]) => [(a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)];
const minus = ([a, b], [c, d]) => [a - c, b - d];
const modulus = ([a, b]) => Math.sqrt(a * a + b * b);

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

// det(λI - sum of A[k] exp(-λ lags[k])), by elimination.
function determinantFunction(matrices, lags, n) {
  const re = new Float64Array(n * n);
  const im = new Float64Array(n * n);
  return ([x, y]) => {
    re.fill(0);
    im.fill(0);
    for (let k = 0; k < matrices.length; k++) {
      const size = Math.exp(-x * lags[k]);
      const cos = size * Math.cos(y * lags[k]);
      const sin = size * Math.sin(y * lags[k]);
      for (let e = 0; e < n * n; e++) {
        re[e] -= cos * matrices[k][e];
        im[e] += sin * matrices[k][e];
      }
    }
    for (let i = 0; i < n; i++) {
      re[i * n + i] += x;
      im[i * n + i] += y;
    }
    let product = [1, 0];
    for (let c = 0; c < n; c++) {
      const pivot = [re[c * n + c] || 1e-150, im[c * n + c]];
      product = times(product, pivot);
      for (let r = c + 1; r < n; r++) {
        const [a, b] = over([re[r * n + c], im[r * n + c]], pivot);
        for (let j = c + 1; j < n; j++) {
          re[r * n + j] -= a * re[c * n + j] - b * im[c * n + j];
          im[r * n + j] -= a * im[c * n + j] + b * re[c * n + j];
        }
      }
    }
    return product;
  };
}

function secant(f, guess, scale) {
  let [a, b] = [guess, [guess[0] + 1e-3 * scale, guess[1] + 1e-4 * scale]];
  let [fa, fb] = [f(a), f(b)];
  for (let round = 0; round < 40; round++) {
    const step = over(times(fb, minus(b, a)), minus(fb, fa));
    const size = modulus(step);
    if (!Number.isFinite(size)) return null;
    if (size < 1e-12 * (modulus(b) + scale)) return minus(b, step);
    // A long jump to the left would overflow the exponentials.
    const damping = Math.min(1, (scale + 0.5 * Math.max(b[0], 0)) / size);
    [a, fa] = [b, fb];
    b = minus(b, [damping * step[0], damping * step[1]]);
    fb = f(b);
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
