"""Tables of the grades plan."""

from data.tables.schema import (
    GRADE,
    PERIOD_END,
    SCENARIO,
    SEGMENT,
    derived,
    external,
    flag,
    heads,
    pay,
    ratio,
    table,
    text,
    whole,
)

TARGET = text(
    "target",
    "headcount, fte or budget, each also with : <department>; fiscal year; a measure; span: <grade>; dismissals: <grade>",
)
GOAL = derived("goal", "The goal in its own unit: people, money a period or output; for span, people left unsupervised")

COURSE = (
    SCENARIO,
    SEGMENT,
    PERIOD_END,
    GRADE,
    heads("people", "Expected people in post"),
    heads("people_low", "Lower end of their 90% interval"),
    heads("people_high", "Upper end of their 90% interval"),
    heads("hires", "People to hire from outside during the period"),
    heads("promotions", "People to promote into the grade during the period"),
    heads("dismissals", "People to dismiss from the grade during the period"),
    pay("cost", "Expected payroll, today's money a period"),
    heads("transfers_in", "For a department, people who come from the others"),
    heads("transfers_out", "People who go to the others"),
    heads("exits", "Expected leavers during the period; NULL under the objective risk_index"),
    heads("fte", "Expected people as shares of full time, at each grade's mean today; NULL under risk_index"),
    heads("family_moves_in", "People expected to come from other job families, at the recorded rates"),
    heads("family_moves_out", "People expected to go to other job families"),
)

TABLES = [
    table(
        "plans.grades",
        "The hiring and promotion plan. The steady plan moves whole people; those in post are averages.",
        *COURSE,
        heads(
            "hire_up_to",
            "The level to fill the grade to by the period's end as leavers become known; NULL under risk_index",
        ),
        heads("known_hires", "Those of the hires who are already in the records"),
        heads("known_exits", "Those of the exits whose date is already in the records"),
        heads("posts", "The establishment that the plan fills, in people; NULL under risk_index"),
        external("pay_index", "The factor on cost for the grade's pay awards up to the period's end"),
    ),
    table(
        "plans.usual",
        "Carrying on as usual: the mean hires and promotions of the last three years, within the limits.",
        *COURSE,
    ),
    table(
        "plans.promotions",
        "From which times in grade the plan promotes or dismisses. Which people is for their managers to decide.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        GRADE,
        whole("time_in_grade", "Whole periods in the grade at the start of the period"),
        ratio("share", "The share of those people to move out of the grade, 0 to 1"),
    ),
    table(
        "plans.risk",
        "Each target's chance of being missed, from a simulation of the plan with whole people.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        TARGET,
        GOAL,
        derived("expected", "The average outcome, in the goal's unit"),
        ratio(
            "miss_probability",
            "Chance of missing the goal if the plan is followed blindly, with shocks and the error of the estimates",
        ),
        derived("low", "Lower end of the outcome's 90% interval"),
        derived("high", "Upper end of the outcome's 90% interval"),
        ratio(
            "deterministic_miss_probability",
            "The same chance under the paper's plan on averages; only with the objective risk_index",
        ),
        flag("binding", "Whether this target pulls on the plan, or sets its risk index"),
        ratio(
            "independent_miss_probability",
            "The chance of a miss if resignations were independent, as the paper takes them",
        ),
        derived(
            "guarantee", "The paper guarantees at most a 10% chance of missing by more than this, in the goal's unit"
        ),
        ratio("beyond_guarantee_probability", "The realistic chance of missing by more than that"),
        flag(
            "stated",
            "Whether the plan works towards this target; a default that the settings leave unstated is only reported",
        ),
        ratio("replanned_miss_probability", "The chance of a miss if the steady plan is redone each period"),
        ratio("usual_miss_probability", "The chance of a miss when carrying on as usual"),
        derived("usual_expected", "The average outcome of that"),
        ratio(
            "same_shape_miss_probability",
            "Where the targets take the plan away from the shape, the chance if it is kept",
        ),
        derived("same_shape_expected", "The average outcome of that"),
        ratio("unpinned_miss_probability", "Where figures are pinned, the chance under the plan with none"),
        derived("unpinned_expected", "The average outcome of that"),
    ),
    table(
        "plans.conflicts",
        "Where the targets cannot all be met: those that conflict, and how far each must ease.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        TARGET,
        GOAL,
        derived("ease_together", "Easing needed if every target eases by the same share, in the goal's unit"),
        derived("ease_alone", "Easing needed if only this target eases; NULL where that cannot be enough"),
    ),
    table(
        "plans.reasons",
        "What the steady plan does not reach in each period, and what holds it back. Otherwise a period has no row.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        text(
            "goal",
            "establishment, demand, even intake, a target, posts: or mix: <grade>, or margin: or confidence: <target>",
        ),
        derived("asked", "What the goal asks for, in its own unit"),
        derived("planned", "What the plan gives on average"),
        heads("people_off", "Planned less asked, as a number of typical people"),
        whole("position", "From 1, the chief obstacle first"),
        text(
            "held_by",
            "A target, or a limit such as outside hires: <grade>, hiring freeze or shape; NULL if no one thing does it",
        ),
        derived(
            "ease_by", "A small easing of that, in its own unit: 1% of a target, one move, or 0.01 of shape_tolerance"
        ),
        heads("gain", "How much nearer to its goal that easing would bring the period, in people"),
        derived(
            "margin", "For a target, how far the plan keeps clear of it for the sake of confidence, in its own unit"
        ),
        heads("margin_people", "How much nearer the period would come without that margin, in people"),
    ),
    table(
        "plans.dismissal_options",
        "Where dismissals are allowed under a ceiling: their number against the chance of a miss.",
        SCENARIO,
        SEGMENT,
        whole("position", "From 1, the fewest dismissals first"),
        ratio("dismissal_confidence", "The setting that gives this plan; NULL for the plan with no dismissals allowed"),
        flag("chosen", "Whether it is the published plan"),
        whole("dismissals", "People dismissed over the horizon"),
        external("severance", "What that costs, in today's money; NULL where the settings give no severance"),
        ratio(
            "replanned_miss_probability", "The highest chance of exceeding a ceiling, if the plan is redone each period"
        ),
    ),
    table(
        "plans.sweeps",
        "The plan's risk as growth, or attrition, is varied around the base plan.",
        SCENARIO,
        SEGMENT,
        text("sweep", "growth or attrition"),
        ratio("value", "Growth of headcount a year, or the factor on every chance of leaving"),
        text("status", "As in meta.models"),
        ratio("risk", "The risk index; NULL where the targets are unreachable"),
        ratio("shortfall", "Where they are, the share by which every target must ease"),
        text("binding", "The target that weighs most on the risk, or most in the conflict"),
        ratio("miss_probability", "For the steady plan, the highest chance of missing a stated target"),
        ratio("replanned_miss_probability", "The same if the plan is redone each period"),
    ),
]
