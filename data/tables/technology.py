"""Tables behind and from the technology plan."""

from data.tables.schema import PERIOD_END, SCENARIO, SEGMENT, derived, external, heads, pay, ratio, table, text, whole

APPROACH = text("approach", "integrated, which is the recommended one, joint or hierarchical")

TABLES = [
    table(
        "work.tools",
        "What the recommended tools and courses mean for the other plans. Money is for a period.",
        SCENARIO,
        SEGMENT,
        PERIOD_END,
        ratio("factor", "On what a person can do, against today's tools"),
        external("cost", "Of tools, and of courses for those in post"),
        external("usual_cost", "The upkeep of today's tools"),
        external("premium", "What skills, bought or taught, add to the cost of a hire"),
        external("usual_premium", "The same for hires like today's people"),
        pay("extra_wage", "What new skills add to a person's pay"),
    ),
    table(
        "work.skills",
        "Today's people by their skills.",
        SEGMENT,
        text("skills", "As the records write them"),
        whole("people", "People"),
        heads("fte", "The same, as shares of full time"),
        whole("paid", "People whose pay is known"),
        pay("pay", "Their pay, money a year"),
    ),
    table(
        "work.catalogue",
        "Tools and courses.",
        text("kind", "tool or course"),
        text("name", "Its name"),
        text("skills", "Those a tool needs, or the one a course teaches"),
        external("cost", "To buy a unit, or to train a person"),
        external("capacity", "Units a period"),
        external("upkeep", "Money a period"),
        external("discard_cost", "Money"),
        whole("owned", "Units today"),
        whole("periods", "A course's length"),
    ),
    table(
        "estimates.skills",
        "Today's types of worker: the frontline people who hold any skill in the catalogue.",
        SEGMENT,
        text("skills", "The catalogue's skills that they hold, joined by semicolons"),
        whole("people", "People"),
        heads("fte", "The same, as shares of full time"),
    ),
    table(
        "estimates.skill_wages",
        "Pay as a base plus a premium for each skill.",
        SEGMENT,
        text("skill", "The skill; NULL for the base"),
        whole("people", "Those who hold it and whose pay is known"),
        pay("wage", "Today's money a period"),
    ),
    table(
        "plans.technology",
        "What each approach does, at the start of each period.",
        SCENARIO,
        SEGMENT,
        APPROACH,
        PERIOD_END,
        text("action", "buy, discard, hire, train, dismiss or assign"),
        whole("count", "Tools or people; with attrition, people are averages and are rounded"),
        text("tool", "The tool bought, discarded or run"),
        text("worker", "The type of worker, by skills; for a course, the type before it"),
        text("skill", "The skill taught"),
    ),
    table(
        "plans.technology_periods",
        "Each approach replayed as cash. Money is today's, not discounted.",
        SCENARIO,
        SEGMENT,
        APPROACH,
        PERIOD_END,
        external("required", "Capacity required at the service level, units"),
        derived("capacity", "Capacity of the tools that are run, units"),
        whole("tools", "Tools held"),
        whole("people", "People paid, including those on courses"),
        whole("assigned", "People running a tool; over tools or people, it is their utilisation"),
        *(
            (derived if kind == "wages" else external)(kind, f"Money spent on {kind}")
            for kind in ("purchases", "upkeep", "discards", "hiring", "wages", "courses", "dismissals", "assignments")
        ),
        derived("cost", "Money spent in all"),
        ratio("discount_factor", "The weight of this period's cost"),
    ),
]
