"""Tables of the grades plan."""

from data.tables.schema import (
    GRADE,
    IN_GRADE,
    IN_SEGMENT,
    PERIOD_END,
    SCENARIO,
    SEGMENT,
    Private,
    flag,
    number,
    table,
    text,
    whole,
)

TARGET = text("target", "headcount, budget, an output measure, span: <grade> or dismissals: <grade>")
GOAL = number("goal", "The goal in its own unit: people, money a period or output; for span, people left unsupervised")
TOTALS = f"IF(target = 'headcount' OR target LIKE 'span: %' OR target LIKE 'dismissals: %', NULL, {IN_SEGMENT})"

TABLES = [
    table(
        "plans.grades",
        "The hiring and promotion plan. Numbers of people are averages, so they need not be whole.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        GRADE,
        number("people", "Expected people in post"),
        number("people_low", "Lower end of their 90% interval"),
        number("people_high", "Upper end of their 90% interval"),
        number("hires", "People to hire from outside during the period"),
        number("promotions", "People to promote into the grade during the period"),
        number("dismissals", "People to dismiss from the grade during the period"),
        number("cost", "Expected payroll, today's money a period"),
        number("transfers_in", "Where departments are planned together, people to bring in from the others"),
        number("transfers_out", "People to send to the others"),
        private=Private(("cost",), IN_GRADE),
    ),
    table(
        "plans.promotions",
        "From which times in grade the plan promotes or dismisses. Which people is for their managers to decide.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        GRADE,
        whole("time_in_grade", "Whole periods in the grade at the start of the period"),
        number("share", "The share of those people to move out of the grade, 0 to 1"),
    ),
    table(
        "plans.risk",
        "Each target's chance of being missed, from a simulation of the plan with whole people.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        TARGET,
        GOAL,
        number("expected", "The average outcome, in the goal's unit"),
        number(
            "miss_probability", "Chance of missing the goal by any amount, with shocks and the error of the estimates"
        ),
        number("low", "Lower end of the outcome's 90% interval"),
        number("high", "Upper end of the outcome's 90% interval"),
        number("deterministic_miss_probability", "The same chance under the paper's plan on averages"),
        flag("binding", "Whether this target sets the risk index"),
        number(
            "independent_miss_probability",
            "The chance of a miss if resignations were independent, as the paper takes them",
        ),
        number(
            "guarantee", "The paper guarantees at most a 10% chance of missing by more than this, in the goal's unit"
        ),
        number("beyond_guarantee_probability", "The realistic chance of missing by more than that"),
        private=Private(("goal", "expected", "low", "high", "guarantee"), TOTALS),
    ),
    table(
        "plans.conflicts",
        "Where the targets cannot all be met: those that conflict, and how far each must ease.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        TARGET,
        GOAL,
        number("ease_together", "Easing needed if every target eases by the same share, in the goal's unit"),
        number("ease_alone", "Easing needed if only this target eases; NULL where that cannot be enough"),
        private=Private(("goal", "ease_together", "ease_alone"), TOTALS),
    ),
    table(
        "plans.sweeps",
        "The least risk index as growth, or attrition, is varied around the base plan.",
        SCENARIO,
        SEGMENT,
        text("sweep", "growth or attrition"),
        number("value", "Growth of headcount a year, or the factor on every chance of leaving"),
        text("status", "As in meta.models"),
        number("risk", "The risk index; NULL where the targets are unreachable"),
        number("shortfall", "Where they are, the share by which every target must ease"),
        text("binding", "The target that weighs most on the risk, or most in the conflict"),
    ),
]
