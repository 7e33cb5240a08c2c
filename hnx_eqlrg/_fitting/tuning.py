"""The fit's constants, each with what it trades.

They were set with the sections `heat_error` and `heat_speed` of examples/benchmark.py.
"""

# Random states beside the slowest modes. Twice as many gain under 1% of the error.
PROBES = 22
# Diffusion is fitted at this many times. A third gains nothing.
TIMES = 2
# Evaluations of the misfit. Twice as many gain about 1%.
ROUNDS = 30
# The relative error of a solve. A gradient needs less than a misfit does.
TOLERANCE = 5e-4
GRADIENT_TOLERANCE = 1e-2

# The typical size of the first move. It must stand out from the error of the solves.
FIRST_MOVE = 0.05
# A weight's logarithm stays this near its sum's, and its mean squared change has this
# price. That holds the links in place which no slow mode notices.
MOST_CHANGE = 6.0
CHANGE_PRICE = 1e-3

# The slowest rates are matched to this relative error, in at most so many moves.
RATE_TOLERANCE = 2e-3
RATE_MOVES = 20
# The next modes are watched too, or they could sink among the slowest.
SPARE_MODES = 4
# What users are promised of the rates, and told if it is missed.
PROMISED_RATE_ERROR = 1e-2

# A fit whose own estimate of its error is below this share of the sums' is taken. Any
# other is measured properly, and may be this much worse, for the sake of the rates.
CLEAR_GAIN = 0.85
ALLOWED_LOSS = 1.02
