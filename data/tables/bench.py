"""Tables behind and from the bench plan."""

from data.tables.schema import SCENARIO, SEGMENT, day, derived, external, flag, heads, ratio, table, text, whole

BENCH = (
    SCENARIO,
    SEGMENT,
    whole("size", "People on a full bench"),
    whole("threshold", "Vacancies up to which apprentices are trained"),
    whole("recruit_below", "Recruit experts when fewer than this many are on the bench"),
    derived("cost", "Money a period"),
)

TABLES = [
    table("work.projects", "Projects.", SEGMENT, day("start", "The day it started"), whole("team_size", "People")),
    table(
        "estimates.team_size",
        "The distribution of project team sizes.",
        SEGMENT,
        whole("size", "People in the team"),
        ratio("probability", "Chance of that size under the chosen distribution"),
        ratio("observed", "Share of past projects of that size"),
    ),
    table(
        "estimates.team_size_fits",
        "Each candidate distribution of team size, fitted by maximum likelihood.",
        SEGMENT,
        text("distribution", "geometric, negative_binomial, shifted_poisson or empirical"),
        heads("mean", "Mean team size, people"),
        whole("successes", "For the negative binomial, the successes that its trials wait for"),
        ratio("log_likelihood", "Log-likelihood of the past projects"),
        ratio("aic", "Akaike's criterion; lowest is best"),
        flag("chosen", "Whether the plan uses it"),
    ),
    table(
        "estimates.arrivals",
        "How often projects arrive, and whether they do so at random.",
        SEGMENT,
        whole("projects", "Projects observed"),
        external("rate", "Projects a period"),
        external("lower", "Lower end of the rate's 90% interval"),
        external("upper", "Upper end of the rate's 90% interval"),
        ratio("dispersion", "Variance over mean of the counts in equal stretches of time; 1 if Poisson"),
        ratio("p_value", "Chance of arrivals so irregular, regular or trending if they were Poisson"),
    ),
    table(
        "plans.bench",
        "The best bench.",
        *BENCH,
        derived("holding", "The part of the cost that is pay on the bench"),
        external("lost", "The part that is lost projects"),
        derived("training", "The part that is apprentices"),
        derived("recruiting", "The part that is experts"),
        ratio("lost_share", "Share of projects lost, 0 to 1"),
        ratio("lost_share_low", "The same at the lower end of the rate's 90% interval, or of resampled histories"),
        ratio("lost_share_high", "The same at the upper end"),
        heads("on_bench", "People on the bench on average"),
        heads(
            "drawn", "People who go from it to projects in a period, and are replaced; they are outside the grades plan"
        ),
    ),
    table(
        "plans.bench_curve",
        "Cost by size, each with its best threshold, and by threshold at the best size.",
        *BENCH,
        text("varying", "size or threshold"),
        flag("flat", "Whether the cost is within 1% of the least"),
    ),
    table(
        "plans.bench_sensitivity",
        "The best threshold at the best size when one input changes.",
        *BENCH,
        text("input", "The input"),
        text("change", "How it changes"),
    ),
]
