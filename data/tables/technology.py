"""Tables behind and from the technology plan."""

from data.tables.schema import PERIOD_END, SCENARIO, SEGMENT, derived, external, pay, ratio, table, text, whole

APPROACH = text("approach", "integrated, which is the recommended one, joint or hierarchical")

TABLES = [
    table(
        "work.skills",
        "Today's people by their skills.",
        SEGMENT,
        text("skills", "As the records write them"),
        whole("people", "People"),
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
        "Today's types of worker: the people who hold any skill in the catalogue.",
        SEGMENT,
        text("skills", "The catalogue's skills that they hold, joined by semicolons"),
        whole("people", "People"),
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
        whole("count", "Tools or people"),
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
        external("capacity", "Capacity of the tools that are run, units"),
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
