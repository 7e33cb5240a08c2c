"""The spectral rule's constants, each with what it trades.

They were set with the sections `spectral_error`, `spectral_groups` and `spectral_speed`
of examples/benchmark.py.
"""

# The squared relative residual of the modes. Tighter costs iterations, and looser
# shows where the error of a level is itself this small.
MODE_TOLERANCE = 1e-3

# A step is made in up to this many rounds, each with fresh modes. Three give an error
# about 5% below that of one, so a level takes as many as fit within this many links.
MOST_ROUNDS = 3
LINKS_PER_STEP = 75_000
# Vertices with this many hyperedges each take one round, so that merging repeated
# hyperedges saves time rather than buying rounds.
DENSE_CORE = 10

# Random walks of this many hops tell communities apart where no slow mode does. Longer
# ones are less noisy, but blur small communities. More of them only cost time.
WALK_HOPS = 4
WALKS = 16
# What stays put in a graph's walk, so that neighbours end up alike.
LAZINESS = 0.3

# The least and most that a merge costs per squared distance between the walks, and per
# product of the two shares of the mass. Higher gives groups that are closer to
# communities, and raises the error of levels with a few dozen nodes.
WALK_PRICES = 10.0, 100.0
# The price rises where a hop takes more than this part of a slow mode. Such modes vary
# within a community, and would split it rather than keep apart two that they miss.
SMOOTH_MODES = 0.1
# It rises only until it adds this much to a merge of two typical nodes.
DEAREST_WALKS = 0.5

# A hub's neighbours are sorted along this many random directions among the modes and
# among the walks. More find slightly cheaper pairs, in proportionally more time.
MODE_DIRECTIONS = 3
WALK_DIRECTIONS = 1

# Where only vertices merge, the hyperedges are eliminated if there are this many per
# vertex. With fewer that saves little, and raises the error by a tenth.
MANY_HYPEREDGES = 2
# It may take this many products, and leave this many links, per incidence.
ELIMINATION_WORK = 100
ELIMINATION_LINKS = 8
# With V vertices, a hyperedge stays if its cardinality per mass is below this part of
# the V-th least. Equal hyperedges are thus treated alike.
SLOW_HYPEREDGE = 0.75
# Elimination may change the order of the modes, so this many more are found.
SPARE_MODES = 2

# More nodes than this are put in an order that keeps neighbours close in memory.
NODES_IN_CACHE = 20_000

# The relative disturbance that breaks ties: its square must stand well above rounding,
# and adds that much of a typical merge's cost to every other.
JITTER = 1e-3
