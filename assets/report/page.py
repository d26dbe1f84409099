"""The report: one HTML file that needs no network."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from assets.report import (
    bench,
    costs,
    families,
    grades,
    hiring,
    own_plan,
    plan_of_record,
    reasons,
    technology,
    valuation,
)
from assets.report.assumptions import assumptions
from assets.report.blocks import Block, Heading, Part
from assets.report.brief import brief, displaced_chart
from assets.report.departments import departments
from assets.report.evidence import evidence
from assets.report.fiscal_years import fiscal_years
from assets.report.reconciliation import reconciliation
from assets.report.scenarios import scenarios
from assets.report.source import Source
from assets.report.track_record import track_record
from data import words

SECTIONS: dict[str, tuple[str, Callable[[Source], Part]]] = {
    "grades": ("Hiring and promotion", grades.part),
    "hiring": ("The frontline", hiring.part),
    "valuation": ("The value of experience", valuation.part),
    "bench": ("The bench", bench.part),
    "technology": ("Tools and skills", technology.part),
}

MOST_FAILURES_NAMED = 4
NO_PLAN = "No plan could be made from these inputs. The list under Assumptions says what each one needs."


@dataclass(frozen=True)
class Findings:
    warnings: list[str]
    parts: dict[str, Part]  # by topic
    drafts: list[str]  # what has become of the planner's own figures

    @property
    def headlines(self) -> list[str]:
        decisions = [f"{topic}: {part.decision}" for topic, part in self.parts.items()]
        return [f"Warning: {warning}" for warning in self.warnings] + decisions + self.drafts


def findings(source: Source) -> Findings:
    parts = {}
    for model, (topic, part_of) in SECTIONS.items():
        if source.state(model).status not in ("skipped", "failed"):
            parts[topic] = part_of(source)
    records_are_suspect = source.tables["meta.data_issues"].failed_check.notna().any()
    if records_are_suspect:
        for topic, part in parts.items():
            parts[topic] = replace(part, decision=f"If the records are right: {part.decision}")
    return Findings(
        list(_warnings(source)), parts, [*own_plan.draft_sentences(source), *own_plan.overtaken_in_words(source)]
    )


def _warnings(source: Source) -> Iterator[str]:
    """Warnings about the records, and then about each plan that was asked for and could not be made."""
    yield from source.rows("meta.data_issues", action="warning").reason
    for model, (topic, _) in SECTIONS.items():
        state = source.state(model)
        if state.status == "skipped" and getattr(source.settings.plans, model):
            yield f"There is no plan for {topic.lower()}. {state.reason}"
        for reason, failures in source.rows("meta.models", model=model, status="failed").groupby("reason"):
            cases = [f"{row.scenario} ({row.segment})" for row in failures.head(MOST_FAILURES_NAMED).itertuples()]
            if len(failures) > MOST_FAILURES_NAMED:
                cases.append("others")
            yield f"The plan for {topic.lower()} failed for {words.joined(cases)}. {reason}"
    for reason in source.rows("meta.models", model="reconciliation").reason.unique():
        yield f"The plan could not be costed. {reason}"
    for reason, failures in source.rows("meta.models", model="sweeps").groupby("reason"):
        yield f"{words.people(len(failures), 'solve', 'solves')} for the sweeps failed. {reason}"


def _chapters(source: Source, parts: dict[str, Part]) -> dict[str, list[Block]]:
    """All that follows the brief, by title. A chapter with nothing to say is left out."""
    topics = {model: topic for model, (topic, _) in SECTIONS.items()}
    chapters = {
        "Job families": families.chapter(source),
        "Risks": [block for part in parts.values() for block in part.risks],
        "What holds the plan back": reasons.chapter(source),
        "Your own plan": own_plan.chapter(source),
        "Costs": [*fiscal_years(source), *costs.breakdowns(source)],
        "Scenarios": scenarios(source),
        "Departments": departments(source),
        "The plans in full": [
            *displaced_chart(source),
            *(block for topic, part in parts.items() for block in (Heading(topic), *part.beside, *part.detail)),
            *own_plan.vacancy_schedule(source),
            *reconciliation(source, topics),
        ],
        "Track record": [*plan_of_record.in_full(source), *track_record(source)],
        "Evidence": [*evidence(source), *(block for part in parts.values() for block in part.evidence)],
        "Assumptions": assumptions(source, topics),
    }
    return {title: blocks for title, blocks in chapters.items() if blocks}


def write_report(source: Source, found: Findings, path: Path) -> None:
    lead_topic, _ = SECTIONS["grades"]
    other_parts = dict(found.parts)
    lead = other_parts.pop(lead_topic, None)
    if lead:
        decision = lead.decision
    else:
        decision = "" if other_parts else NO_PLAN
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    page = environment.get_template("report.html").render(
        settings=source.settings,
        today=words.day(source.today.date.max()),
        people=words.people(source.today.people.sum()),
        run=source.tables["meta.runs"].sort_values("time").iloc[-1],
        warnings=found.warnings,
        decision=decision,
        sections=brief(source, other_parts),
        chapters=_chapters(source, found.parts),
    )
    path.write_text(page, encoding="utf-8")
