"""Tables of the grades plan."""

from data.tables.schema import GRADE, PERIOD_END, SCENARIO, SEGMENT, flag, number, table, text, whole

TARGET = text("target", "headcount, budget, an output measure, span: <grade> or dismissals: <grade>")
GOAL = number("goal", "The goal in its own unit: people, money a period or output; for span, people left unsupervised")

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
        number("miss_probability", "Chance of missing the goal by any amount, 0 to 1"),
        number("low", "Lower end of the outcome's 90% interval"),
        number("high", "Upper end of the outcome's 90% interval"),
        number("deterministic_miss_probability", "The same chance under the paper's plan on averages"),
        flag("binding", "Whether this target sets the risk index"),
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
    ),
]
