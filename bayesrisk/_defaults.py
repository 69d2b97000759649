"""The default of each option, stated once. Signatures, help texts and `Options` all read it from here."""

FAMILY = "weibull"
AVERAGED_FAMILIES = ("weibull", "lognormal", "loglogistic", "frechet")

# What is reported
LEVEL = 0.95
RISKS = (0.05, 0.25, 0.5)
BANDS = ("wald", "profile")
GRADE_LIMITS = (0.5, 1.0, 1.5)
INFLUENCE_RISK = 0.5

# Random numbers
SEED = 0
DRAWS = 1000
RESAMPLES = 1000
PERMUTATIONS = 2000
PRIOR_CURVES = 200

# The share of an earlier study's information that its prior keeps.
DISCOUNT = 0.5
# How sure a safe load is to be.
CREDIBILITY = 0.95
# The risk at which a survivor's remaining life ends.
REMAINING_RISK = 0.5

# Planning
AIM_RISK = 0.25
DESIGN = "fixed"
SERIES = 1000
RESAMPLES_IN_SIMULATION = 200
WANTED_GRADE = "fair"

# Files
REPORT = "report.html"
FIGURE_FORMAT = "png"
