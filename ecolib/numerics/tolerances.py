"""How close is close enough. Every tolerance is relative, so that no answer depends on the units."""

# Equilibria

# An equation is solved when its terms cancel to this share of their size, about fifty times the rounding error.
CANCELLED = 1e-14
# The same for a point that comes from a formula, or has been moved onto a continuum, and so has lost digits.
ROUGHLY_CANCELLED = 1e-8
# Newton's method has one more digit-doubling step to take if that step is below this.
LAST_STEP = 1e-8
# A root may be a multiple one when the scaled Jacobian has a singular value below this.
NEARLY_SINGULAR = 1e-5
# A root is not isolated when the equations are still solved this far from it.
NOT_ISOLATED = 0.05
# A term has faded when it is below this share of its equation.
FADED = 1e-6
# Two roots are one when they agree to this.
SAME_ROOT = 1e-6

# Stability

# How far states and parameters, and then the entries of a Jacobian, are disturbed to imitate rounding.
INPUT_NOISE = 1e-13
ENTRY_NOISE = 1e-14
# A part of an eigenvalue is zero unless it is this many times what the disturbance moves it by.
SIGNAL_TO_NOISE = 10
# How far from a point its sides are probed for a corner: of a state's size, and of its typical size if it is zero.
PROBE = 1e-9
PROBE_FROM_ZERO = 1e-12
# Jacobians on two sides of a corner are the same when they agree to this.
SAME_SLOPE = 1e-7
# The quick tests of a map decide only where the rightmost root is this far from the axis, against the rates.
CLEAR_MARGIN = 1e-6

# Branches, in the coordinates of a curve, in which a range or a state's size is of order one

# A walk that needs a shorter step has met a corner or a singular point.
SHORTEST_STEP = 1e-10
# The step that goes round a corner.
CORNER_STEP = 1e-7
# A branch ends this close to a face, or to an end of the range where the rates are undefined.
WALL_GAP = 1e-8
# Two branches or two bifurcations are one when they come this close.
SAME_BRANCH = 1e-5
SAME_VALUE = 1e-7
# How closely a crossing of the axis is located within a step.
CROSSING = 1e-13
# A part of a root has vanished at a crossing when it is below this share of its size at the ends of the step.
VANISHED = 1e-4
# The first Lyapunov coefficient is zero when its terms cancel to this.
DEGENERATE_HOPF = 1e-9

# Cycles, and curves of bifurcations

# The residual of the collocation equations, in the coordinates of an orbit.
CYCLE_RESIDUAL = 1e-11
# The size of each interval's last coefficient. The errors of the period and the parameter are far smaller.
MESH_ERROR = 1e-5
# How closely a multiplier's crossing is located within a step, and how near to the circle a multiplier is on it.
CYCLE_CROSSING, NEUTRAL_CYCLE = 1e-10, 1e-8
# The same for one of several multipliers, on the mesh of a step.
ROUGHLY_NEUTRAL = 3e-5
# A branch has reached a saddle when the parameter drifts less than this while the period grows by a factor e.
# One that cannot be followed any further is taken to have done so at the second.
SETTLED_VALUE, NEARLY_SETTLED = 1e-7, 1e-3
# A curve of bifurcations is solved to this distance, and its slopes are differences over this one.
LOCUS_RESIDUAL, LOCUS_DIFFERENCE = 1e-11, 1e-5

# Orbits

# The relative error of one step: of an ODE, of a delay equation, and of the orbits of a map of basins,
# whether they go together or alone.
ODE_STEP_ERROR = 1e-11
DELAY_STEP_ERROR = 1e-9
BASIN_STEP_ERROR = 1e-7
LONE_STEP_ERROR = 1e-8
# LSODA gives up when asked for less than about a hundred times the rounding error.
LEAST_LSODA_ERROR = 3e-14
# How far a sentinel may be from a cubic within one step. LSODA controls its mean over the time span instead.
SENTINEL_ERROR = 1e-5
SENTINEL_MEAN_ERROR = 1e-12
# The relative rounding error of a time, of a rate or of a logarithm.
ROUNDING = 4e-16
# Times closer than this share of the span are one time.
SAME_TIME = 1e-13
# A threshold is crossed once it is passed by this share of its terms, so that rounding alone crosses none.
THRESHOLD_SLACK = 1e-14
# A change of a threshold's level, or of a rate, by this share of its terms is a jump and not rounding.
JUMP = 1e-9
# A plain coordinate smaller than this counts as zero. A state is rescaled long before it falls so far.
NEGLIGIBLE = 1e-250
# A run has stalled when a few hundred steps add less than this share to the time.
STALLED = 1e-11
