"""Every budget and threshold of the light, with its reason. docs/light.md has the measurements.

A pose's distance from another is in radians, or in radii of the body that moves.
"""

# Which method lights a step.
LONG_HOLD_STEPS, MAX_SHORT_HOLDS = 600, 16
"""A pose earns a radiosity solution if held for so many steps, or for a sixteenth of the time."""
KEY_REACH = 0.13
"""No pose lies farther from a key pose: over 7.5°, view factors are close to linear."""
FIRST_KEYS, STEPS_PER_KEY = (12, 64), 8
"""The most keys that a short and a long run start from. A run that needs more is path traced."""
RETRACE_DISTANCE = 0.01
"""Until a body, the sun or the sky has changed so much, new paths would differ by noise alone."""
NEGLIGIBLE_SIZE = 0.005
"""A mover's radius over its distance, and over its shadow's, below which it changes the diffuse
light by hundredths of a W/m². Only its beam shadow counts then."""
POSE_GRAINS, MAX_LISTED_POSES = (0.004, 0.1), 8000
"""Poses are listed on a grid. A run that fills so many of its coarsest boxes gets no keys."""

# Key poses.
KEY_REFINEMENTS, MAX_KEYS = ((0.05, 0.045), (0.2, POSE_GRAINS[0])), 128
"""Where some facet's light differs between neighbours by the first, the reach is the second."""
KEY_DARKNESS = 0.01
"""Of the open field's light: differences in less than this carry no energy, and count for less."""
VISIBILITY_FACETS, VISIBILITY_POSES, VISIBILITY_RAYS = 16, 400, (1024, 4096)
"""The probe between keys has so many rays for a facet and for a pose, to cost about one key."""
VISIBILITY_NOISE = 0.64
"""Over the root of a facet's rays: a difference in its view factor that chance seldom gives."""

# Radiosity.
PILOT_RAYS, PILOT_BRIGHTNESS = 32, 0.15
"""A first look, and a guess at surfaces' brightness beside the sky. They steer rays, unbiased."""
RAYS_PER_FACET, MAX_RAYS_PER_FACET = 144, 24_000
"""For one that sees half the sky, however many there are; and the most, which bounds the time."""
RAYS_PER_SCENE, MANY_FACETS = (80_000, 1_300_000), (400, 3000)
"""Shared out: more as reflections rise to half of the light, or as the facets grow many."""
PATCH_SPREAD = (0.2, 0.6)
"""A patch's size over its distance: where reflected light matters most, and least."""
POINTS_PER_SCENE, POINTS_PER_FACET = 10_000, 3
"""Sample points on patches, where a facet lives on reflected light alone; twice as many indoors."""
RAYS_PER_POINT, BAND_RAYS_PER_POINT, SUNS_PER_POINT, SUNS_PER_SUM = 12, 4, 8, 500_000
"""Few, since a facet averages over many points. A period's sum has at least the last in all."""
MAX_GENERATIONS, MAX_SWEEPS, SWEEP_TOLERANCE = 24, 500, 3e-4
"""Bounces stop well below the rays' noise; the limits end them between white walls."""
SUN_GRID_SIDE = 32
"""Daylight coefficients lie 2.8° apart, which blurs only the shadows on reflecting surfaces."""

# Path tracing.
PATHS_PER_STEP, PATHS_PER_RUN, UNPREPARED_STEPS = 4096, 4_000_000, 1000
"""A step's budget for up to 400 facets; a short run shares the second out, over its steps."""
TOO_FEW_TO_BLEND, PATHS_PER_LONE_FACET, PATHS_PER_RUN_OF_FEW = 16, 3000, 64_000_000
"""So few facets cannot average out each other's noise: each is its own probe, with more paths."""
LEAST_PATHS, MAX_PATHS_PER_FACET = 1024, 8192
"""Bounds on a body's budget, so that its first level says something and its last ends."""
FIRST_SKY_PATHS, FIRST_OWN_PATHS, FIRST_GROUND_PATHS = 1 / 16, 1 / 64, 3 / 128
"""The first level's fraction of the budget. Each further level has four times the paths."""
MOST_PATHS = 65_536
"""The last level has no more than this, or than twice the budget: six times, for few facets."""
EARLIER_WEIGHT, NOISE_DIFFERENCE = 0.2, 0.08
"""The level before keeps this weight where the two differ so little that noise explains it."""
TOLERANCE, LEAST_TOLERANCE, WORST_TOLERANCE, MOST_TOLERANCE = 0.022, 0.01, 2.5, 0.12
"""A step goes on to a level of one budget if its last two differ by the first for 1 facet in 20, or
for any by `WORST_TOLERANCE` times that. Other levels' tolerances stay within the bounds."""
TOLERANCE_GROWTH, GROUND_TOLERANCE_GROWTH = 0.7, 0.2
"""The power of a level's cost by which its tolerance grows. A cell's back has only the ground."""
OWN_COST = 3.0
"""A path to the body's own faces costs so many to the sky, since it bounces both times."""
FEW_FACETS_TOLERANCE = 0.008
"""In place of `TOLERANCE`, for facets that are too few to blend: their paths cost little."""
UNDERSIDE, UNDERSIDE_PATHS, UNDERSIDE_TOLERANCE_GROWTH = -0.2, 8, 0.1
"""A cell with no normal's z above the first, in its body's frame, lives on reflected light. Such
cells are refined apart from the rest: up to so many times the paths, and with this growth."""
DIM_LIGHT = 20.0
"""[W/m²]. Errors are fractions of at least this, or on a dull day of a fifth of `ghi`."""
ERROR_PER_DIFFERENCE, LARGE_ERROR = 0.43, 0.1
"""A level's error beside its difference from the one before; and the error that a run warns of."""
OWN_SHADOW = 0.5
"""The fraction of a facet's light from open ground that its body's shadow is feared to take."""
PROBES, PROBE_GROWTH, MAX_PROBES = 32, 0.6, 512
"""For `PATHS_PER_STEP`. They grow as this power of the paths, so both blur and noise fall."""
LEAST_PROBE_PATHS, AMPLE_PATHS = 32, 1500
"""Fewer say nothing. With ample paths a facet's own probe stands alone."""
PROBE_NOISE, SIGNIFICANT = 0.15, 2.0
"""The variance of a probe of 256 paths, beside that between facets far apart. What differs from its
neighbours by so many standard errors is not noise, and is kept."""
UNRESOLVED = 0.5
"""The fraction of its change that a cluster misses of something as near as the cluster is wide."""
SHARED_GROUND_PATHS, SHARED_OWN_PATHS, MAX_SHARED_PAIRS, SHARING_POINTS = 2048, 512, 1_000_000, 15
"""With more paths, or pairs of path and facet, the facets split into groups that see more alike. A
form factor is taken from one of so many points on a facet."""
MAX_PATH_HITS, ROULETTE_WEIGHT = 48, 0.25
"""Russian roulette ends lighter paths without bias; the limit ends those between white walls."""
RATIO_FLOOR = 1e-4
"""Regularises the ratio estimators: below this sum they fall back on a broader ratio."""

# Lamps.
LAMP_RAYS_PER_SCENE, MOVING_LAMP_RAYS, LAMP_RAYS = 400_000, 256, (16, 1024)
"""Shadow rays: for all lamps and facets; from a lamp at each pose; a facet's least and most."""
LAMP_PHOTONS, MAX_PHOTON_BOUNCES, FAINT_PHOTONS = 2048, 8, 2e-3
"""They carry a lamp's concentrated light until less than this fraction of its flux is left."""
MAX_LAMP_KEYS = 16
"""Bounced lamplight and ambient light are solved at so many poses, and interpolated."""

# Wavelength bands.
LEAST_BAND_EFFORT = 0.1
"""A band gets rays by the light that it carries, but no fewer than a preview does."""

# Mirrors.
MIRROR_POINTS, PANE_POINTS = 32, 4
"""On a facet: to find a sun's image, and the angle at which its beam passes panes."""
MIRROR_RAYS_PER_SCENE, MIRROR_RAYS = 200_000, (256, 8192)
"""For the mirrored sky: shared among the facets, with a least and a most for each."""
MIRRORS_ON_PATCHES, MIRRORED_POINTS, MIRRORED_SUNS = 8, 4000, 128
"""Mirrored sunlight on matt surfaces is a small part: few planes, points and (for a sum) suns."""

# The cumulative sky.
FAINT_BEAM, FAINT_BIN_WIDTH = 0.01, 4.0
"""The faintest bins, up to this fraction of the beam's energy, are so many times as wide."""
