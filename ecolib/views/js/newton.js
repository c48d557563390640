// From a guess to an equilibrium and its precision, by the same rules as numerics/roots.py, whose constants these are.
// A face is the list of states that are not zero. The loops run thousands of times in a redraw, and share arrays.

const CANCELLED = 1e-14;
const NEARLY_SINGULAR = 1e-5;
const NOT_ISOLATED = 0.05;
const NEWTON_STEPS = 60;
const VALLEY_STEPS = 6;
const BISECTIONS = 12;
const [OVERSHOOT, VANISHING_STEP, MOST_GROWTH, RARE] = [0.135, 1e-10, 55, 1e-3];
const [FIRST_STRIDE, SHORTEST_STRIDE, LONGEST_STRIDE, STRIDE_FLOOR] = [0.3, 1e-4, 2, 0.1];
const [SLOW_DOWN, SPEED_UP, SHARP_TURN_COSINE] = [1 / 3, 1.4, 0.5];
// Added to the diagonal of a singular matrix.
const RIDGE = 1e-13;
// A start is given up once a state is this many times its typical size.
const FARTHEST = 1e13;

const VALUES = new Float64Array(24);
const [ROWS, MATRIX] = [new Float64Array(16), new Float64Array(16)];
const [RESIDUALS, STEP, HEADING] = [4, 4, 4].map((length) => new Float64Array(length));

// Solve a x = b in place for n unknowns, leaving x in b. Returns the determinant.
function solveLinear(a, b, n) {
  let determinant = 1;
  for (let c = 0; c < n; c++) {
    let best = c;
    for (let r = c + 1; r < n; r++) if (Math.abs(a[r * n + c]) > Math.abs(a[best * n + c])) best = r;
    if (best !== c) {
      for (let j = 0; j < n; j++) swap(a, c * n + j, best * n + j);
      swap(b, c, best);
      determinant = -determinant;
    }
    determinant *= a[c * n + c];
    for (let r = 0; r < n; r++) {
      if (r === c) continue;
      const factor = a[r * n + c] / a[c * n + c];
      for (let j = c; j < n; j++) a[r * n + j] -= factor * a[c * n + j];
      b[r] -= factor * b[c];
    }
  }
  for (let c = 0; c < n; c++) b[c] /= a[c * n + c];
  return determinant;
}

function swap(array, i, j) {
  const kept = array[i];
  array[i] = array[j];
  array[j] = kept;
}

// The equations on one face. `rows` are those that must hold: the living states' first, then any inflows.
export class Face {
  constructor({ newton, p, typical }, alive, rows) {
    Object.assign(this, { newton, p, typical, alive, rows, wentAstray: false });
  }

  // Fill RESIDUALS, against the size of their terms, and ROWS, their derivatives by the logarithms of the states.
  // Returns the largest residual.
  evaluate(x) {
    const { alive, rows } = this;
    const n = x.length;
    this.newton(x, this.p, VALUES, x);
    let largest = 0;
    for (let r = 0; r < rows.length; r++) {
      const size = VALUES[n + rows[r]];
      const weight = size < Infinity ? 1 / (size || 1) : NaN;
      RESIDUALS[r] = VALUES[rows[r]] * weight;
      largest = Math.max(largest, Math.abs(RESIDUALS[r]));
      for (let j = 0; j < alive.length; j++) {
        ROWS[r * alive.length + j] = VALUES[2 * n + rows[r] * n + alive[j]] * x[alive[j]] * weight;
      }
    }
    return largest;
  }

  // Newton's step from the last evaluation, into STEP: by least squares if the matrix is singular.
  // Returns the determinant.
  solve() {
    const m = this.alive.length;
    for (let e = 0; e < m * m; e++) MATRIX[e] = ROWS[e];
    for (let i = 0; i < m; i++) STEP[i] = -RESIDUALS[i];
    const determinant = solveLinear(MATRIX, STEP, m);
    if (determinant) return determinant;
    for (let i = 0; i < m; i++) {
      STEP[i] = 0;
      for (let j = 0; j < m; j++) MATRIX[i * m + j] = i === j ? RIDGE : 0;
      for (let r = 0; r < this.rows.length; r++) {
        STEP[i] -= ROWS[r * m + i] * RESIDUALS[r];
        for (let j = 0; j < m; j++) MATRIX[i * m + j] += ROWS[r * m + i] * ROWS[r * m + j];
      }
    }
    solveLinear(MATRIX, STEP, m);
    return 0;
  }

  // Take this share of STEP. Returns whether there is any point in going on.
  advance(x, share) {
    const { alive, typical } = this;
    let moved = false;
    for (let j = 0; j < alive.length; j++) {
      const i = alive[j];
      const factor = 1 + share * STEP[j];
      const growth = Math.max(MOST_GROWTH, (RARE * typical[i]) / Math.abs(x[i]));
      x[i] *= factor < -VANISHING_STEP ? OVERSHOOT : Math.max(VANISHING_STEP, Math.min(growth, factor));
      moved ||= Math.abs(STEP[j]) > 4 * Number.EPSILON;
      if (!(x[i] && Math.abs(x[i]) < FARTHEST * typical[i])) return false;
      // A population that has already shrunk to nothing beside its step is heading for a negative root.
      if (STEP[j] < -1 / VANISHING_STEP && share > 0) return false;
    }
    return moved;
  }

  // Move x to a root by Newton's method, and say whether it got there.
  converge(x) {
    for (let round = 0; round < NEWTON_STEPS; round++) {
      if (this.evaluate(x) <= CANCELLED) return true;
      this.solve();
      if (!this.advance(x, 1)) return false;
    }
    this.wentAstray = true;
    return false;
  }

  // The same by Branin's global method, which goes one `way` (1 or -1) along a curve through the start.
  wander(x, way) {
    const { alive } = this;
    const floors = alive.map((i) => STRIDE_FLOOR * Math.abs(x[i]));
    const change = (j) => (STEP[j] * x[alive[j]]) / (Math.abs(x[alive[j]]) + floors[j]);
    HEADING.fill(0);
    for (let round = 0, stride = FIRST_STRIDE; round < NEWTON_STEPS; round++) {
      if (this.evaluate(x) <= CANCELLED) return true;
      const sign = way * this.solve() < 0 ? -1 : 1;
      let [length, cosine] = [0, 0];
      for (let j = 0; j < alive.length; j++) length += change(j) ** 2;
      length = Math.sqrt(length);
      for (let j = 0; j < alive.length; j++) {
        cosine += (HEADING[j] * sign * change(j)) / length;
        HEADING[j] = (sign * change(j)) / length;
      }
      stride *= cosine < SHARP_TURN_COSINE ? SLOW_DOWN : SPEED_UP;
      stride = Math.max(SHORTEST_STRIDE, Math.min(LONGEST_STRIDE, stride));
      if (!this.advance(x, sign * Math.min(1, stride / length))) return false;
    }
    return false;
  }

  // The Jacobian's least singular value, roughly, and its right and left vectors, by inverse iteration.
  weakest(matrix) {
    const m = this.alive.length;
    const inverseTimes = (vector, entry) => {
      const ridged = matrix.map((_, e) => entry(Math.floor(e / m), e % m) + (e % (m + 1) ? 0 : RIDGE * (1 + e)));
      solveLinear(ridged, vector, m);
      const length = Math.hypot(...vector);
      return [vector.map((value) => value / length), 1 / length];
    };
    const generic = this.alive.map((_, j) => Math.cos(1 + 2 * j));
    const [left] = inverseTimes(generic, (i, j) => matrix[j * m + i]);
    const [right, value] = inverseTimes([...left], (i, j) => matrix[i * m + j]);
    return { value, left, right };
  }

  // The root this far along the null vector, corrected only across it; null if the equations are not solved there.
  alongValley(root, { left, right }, distance) {
    const m = this.alive.length;
    const x = Float64Array.from(root);
    this.alive.forEach((i, j) => {
      x[i] *= 1 + distance * right[j];
    });
    for (let round = 0; round < VALLEY_STEPS; round++) {
      if (this.evaluate(x) <= CANCELLED) return [...x];
      for (let e = 0; e < m * m; e++) ROWS[e] += left[Math.floor(e / m)] * right[e % m];
      this.solve();
      this.advance(x, 1);
    }
    return null;
  }

  jacobian(x) {
    this.evaluate(x);
    return [...ROWS.subarray(0, this.alive.length ** 2)];
  }

  // Whether the Jacobian is singular whatever the scale of its rows and columns, as it is on a continuum. Where a term
  // has only faded below rounding, it is not.
  singular(x) {
    const m = this.alive.length;
    let matrix = this.jacobian(x);
    for (let sweep = 0; sweep < 2 * m; sweep++) {
      const line = (e) => (sweep % 2 ? Math.floor(e / m) : e % m);
      const sizes = this.alive.map((_, k) => Math.max(...matrix.map((v, e) => (line(e) === k ? Math.abs(v) : 0))));
      matrix = matrix.map((value, e) => value / (sizes[line(e)] || 1));
    }
    return this.weakest(matrix).value < NEARLY_SINGULAR;
  }

  // The middle of the stretch on which rounding hides a root, and half of that stretch; null if it has no end.
  measure(root) {
    const error = root.map(() => 0);
    const weakest = this.alive.length ? this.weakest(this.jacobian(root)) : { value: 1 };
    if (!(weakest.value < NEARLY_SINGULAR)) return { x: root, error };
    const flatAlong = (i) => this.evaluate(root.map((v, k) => (k === i ? v * (1 - NOT_ISOLATED) : v))) <= CANCELLED;
    if (this.alive.some(flatAlong)) return null;
    if ([1, -1].some((side) => this.alongValley(root, weakest, side * NOT_ISOLATED))) return null;
    const [ahead, behind] = [1, -1].map((side) => {
      let [inside, outside] = [CANCELLED, NOT_ISOLATED];
      for (let k = 0; k < BISECTIONS; k++) {
        const middle = Math.sqrt(inside * outside);
        if (this.alongValley(root, weakest, side * middle)) inside = middle;
        else outside = middle;
      }
      return inside;
    });
    this.alive.forEach((i, j) => {
      error[i] = (root[i] * weakest.right[j] * (ahead + behind)) / 2;
    });
    return { x: this.alongValley(root, weakest, (ahead - behind) / 2) ?? root, error };
  }
}
