"""The sizes past which a request is refused, or a costly part is left out. docs/files.md lists them."""

ROWS = 2_000_000
# The specimens that one row stands for.
COUNT = 10**12
BYTES = 500_000_000
# An Excel sheet has 16,384 columns, and 32,767 characters in a cell.
COLUMNS = 20_000
CELL_CHARACTERS = 131_072
# Rows × columns, with the empty cells.
CELLS = 250_000_000
# Columns whose role is judged: so many from the left, and as many more whose names hint at one.
COLUMNS_JUDGED = 100
MODEL_COLUMNS = 200
BAD_CELLS_SHOWN = 20

# The local page: one upload, all that are kept, and the rows, columns and bad cells that it shows.
UPLOAD_BYTES = 20_000_000
KEPT_UPLOAD_BYTES = 200_000_000
PREVIEW_ROWS = 200
PREVIEW_COLUMNS = 100
BAD_CELLS_MARKED = 200

# Distinct rows of a plain family at 1,000 draws; costlier models count for more.
POSTERIOR_WORK = 20_000
# Draws × specimens of a stored pointwise log-likelihood, at 8 bytes each.
POINTWISE_CELLS = 40_000_000
# Specimens that the predictive check simulates one by one, over all its runs.
PREDICTED_SPECIMENS = 5_000_000
DRAWS = 100_000
GROUPS = 2_000
MODES = 12
# Combinations of the values of --at.
POINTS = 12
# Distinct rows of an average or a joint model, whose derivatives take parameters² numbers a row.
COMPOSITE_ROWS = 200_000
# Distinct rows up to which a plain fit is also averaged over families; and up to which that may need sampling.
AVERAGED_ROWS = 20_000
SAMPLED_ACROSS_ROWS = 300
INFLUENCE_ROWS_LISTED = 100_000
NONPARAMETRIC_STEPS = 2_000
# Distinct rows of running units in a forecast; and of survivors whose limits each need a search of their own.
FORECAST_ROWS = 100_000
PROFILED_SURVIVORS = 200

REPEATS = 1_000_000
FEWEST_RESAMPLES = 20
SIMULATED_SPECIMENS = 10_000
DEMONSTRATED_SPECIMENS = 1_000_000_000
# Repeats × rows of one bootstrap, permutation test or simulation.
REPEATED_ROWS = 200_000_000
