// The eigenvalues of a small real matrix, by the QR algorithm with Wilkinson's shift, in complex arithmetic.
// A complex number is a pair [real, imaginary]. A real matrix is flat, by rows.

const QR_STEPS = 100;
// Every so often the shift is disturbed, which breaks the symmetry that can stall it.
const DISTURB_EVERY = 10;

const times = (z, w) => [z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]];
const plus = (z, w) => [z[0] + w[0], z[1] + w[1]];
const conjugate = (z) => [z[0], -z[1]];
const scaled = (z, factor) => [z[0] * factor, z[1] * factor];
export const minus = (z, w) => [z[0] - w[0], z[1] - w[1]];
export const modulus = (z) => Math.sqrt(z[0] * z[0] + z[1] * z[1]);
export const over = (z, w) => scaled(times(z, conjugate(w)), 1 / (w[0] * w[0] + w[1] * w[1]));

function squareRoot(z) {
  const larger = Math.sqrt((modulus(z) + Math.abs(z[0])) / 2);
  const smaller = larger && z[1] / (2 * larger);
  return z[0] >= 0 ? [larger, smaller] : [smaller, larger];
}

// The same matrix in units that make each row as large as its column.
function balancedRows(a, n) {
  const rows = Array.from({ length: n }, (_, i) => a.slice(i * n, (i + 1) * n));
  for (let step = 0; step < 3 * n * n; step++) {
    const i = step % n;
    const offDiagonal = (entry) => rows.reduce((sum, _, j) => sum + (j === i ? 0 : Math.abs(entry(j))), 0);
    const factor = Math.sqrt(offDiagonal((j) => rows[i][j]) / offDiagonal((j) => rows[j][i]));
    for (let j = 0; j < n; j++) {
      if (j === i) continue;
      rows[i][j] /= factor;
      rows[j][i] *= factor;
    }
  }
  return rows.map((row) => row.map((value) => [value, 0]));
}

// The eigenvalue of the last two rows and columns that is nearer to the last entry.
function wilkinsonShift(rows, last) {
  const [a, d] = [rows[last - 1][last - 1], rows[last][last]];
  const product = times(rows[last - 1][last], rows[last][last - 1]);
  const half = scaled(minus(a, d), 0.5);
  const root = squareRoot(plus(times(half, half), product));
  const larger = modulus(plus(half, root)) > modulus(minus(half, root)) ? plus(half, root) : minus(half, root);
  return modulus(larger) ? minus(d, over(product, larger)) : d;
}

// Factor the shifted leading block as QR by rotations, and replace it with RQ.
function qrStep(rows, size, shift) {
  const rotations = [];
  const turn = (c, s, u, v) => [plus(times(conjugate(c), u), times(conjugate(s), v)), minus(times(c, v), times(s, u))];
  for (let i = 0; i < size; i++) rows[i][i] = minus(rows[i][i], shift);
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      const length = Math.hypot(...rows[i][i], ...rows[j][i]);
      if (!length) continue;
      const [c, s] = [scaled(rows[i][i], 1 / length), scaled(rows[j][i], 1 / length)];
      for (let k = i; k < size; k++) [rows[i][k], rows[j][k]] = turn(c, s, rows[i][k], rows[j][k]);
      rows[j][i] = [0, 0];
      rotations.push([i, j, conjugate(c), conjugate(s)]);
    }
  }
  for (const [i, j, c, s] of rotations) {
    for (let k = 0; k < size; k++) [rows[k][i], rows[k][j]] = turn(c, s, rows[k][i], rows[k][j]);
  }
  for (let i = 0; i < size; i++) rows[i][i] = plus(rows[i][i], shift);
}

export function eigenvalues(a, n) {
  // A row or column that is zero off the diagonal gives its eigenvalue exactly, however often it repeats.
  const indices = [...Array(n).keys()];
  for (const i of indices) {
    const rest = indices.filter((j) => j !== i);
    if (rest.every((j) => !a[i * n + j]) || rest.every((j) => !a[j * n + i])) {
      const minor = rest.flatMap((r) => rest.map((c) => a[r * n + c]));
      return [[a[i * n + i], 0], ...eigenvalues(minor, n - 1)];
    }
  }
  const rows = balancedRows(a, n);
  for (let last = n - 1; last > 0; last--) {
    for (let step = 1; step <= QR_STEPS; step++) {
      const coupling = Math.max(...rows[last].slice(0, last).map(modulus));
      if (coupling <= Number.EPSILON * (modulus(rows[last][last]) + modulus(rows[last - 1][last - 1]))) break;
      const shift = wilkinsonShift(rows, last);
      qrStep(rows, last + 1, step % DISTURB_EVERY ? shift : plus(shift, [coupling, coupling / 2]));
    }
  }
  // An eigenvalue is real unless another one is nearer to its mirror image than it is to the axis.
  const roots = indices.map((i) => rows[i][i]);
  return roots.map((z) => (roots.some((w) => modulus(minus(conjugate(z), w)) < Math.abs(z[1])) ? z : [z[0], 0]));
}
