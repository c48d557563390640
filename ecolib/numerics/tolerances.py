"""How close is close enough. Every tolerance is relative, so that no answer depends on the units."""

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
