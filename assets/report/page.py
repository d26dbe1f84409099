"""The report: one HTML file that needs no network."""

from collections.abc import Callable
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
from assets.report.blocks import Heading, Part
from assets.report.brief import brief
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
    settings = source.settings
    states = {model: source.state(model) for model in SECTIONS}
    parts = {
        topic: part(source)
        for model, (topic, part) in SECTIONS.items()
        if states[model].status not in ("skipped", "failed")
    }
    warnings = source.rows("meta.data_issues", action="warning").reason.tolist()
    for model, (topic, _) in SECTIONS.items():
        if states[model].status == "skipped" and getattr(settings.plans, model):
            warnings.append(f"There is no plan for {topic.lower()}. {states[model].reason}")
        for reason, rows in source.rows("meta.models", model=model, status="failed").groupby("reason"):
            cases = words.joined(
                [f"{row.scenario} ({row.segment})" for row in rows.head(4).itertuples()]
                + (["others"] if len(rows) > 4 else [])
            )
            warnings.append(f"The plan for {topic.lower()} failed for {cases}. {reason}")
    warnings += [
        f"The plan could not be costed. {reason}"
        for reason in source.rows("meta.models", model="reconciliation").reason.unique()
    ]
    for reason, rows in source.rows("meta.models", model="sweeps").groupby("reason"):
        warnings.append(f"{words.people(len(rows), 'point', 'points')} of the sweeps failed. {reason}")
    if source.tables["meta.data_issues"].failed_check.notna().any():
        parts = {
            topic: replace(part, decision=f"If the records are right: {part.decision}") for topic, part in parts.items()
        }
    return Findings(warnings, parts, [*own_plan.drafts(source), *own_plan.overtaken_in_words(source)])


def write_report(source: Source, found: Findings, path: Path) -> None:
    parts, topics = found.parts, {model: topic for model, (topic, _) in SECTIONS.items()}
    lead = parts.get(topics["grades"])
    sections = brief(source, {topic: part for topic, part in parts.items() if part is not lead})
    chapters = {
        "Job families": families.chapter(source),
        "Risks": [block for part in parts.values() for block in part.risks],
        "What holds the plan back": reasons.by_period(source),
        "Your own plan": own_plan.own_plans(source),
        "Costs": [*fiscal_years(source), *costs.breakdowns(source)],
        "Scenarios": scenarios(source),
        "Departments": departments(source),
        "The plans in full": [
            *(block for topic, part in parts.items() for block in (Heading(topic), *part.beside, *part.detail)),
            *own_plan.vacancies(source),
            *reconciliation(source, topics),
        ],
        "Track record": [*plan_of_record.in_full(source), *track_record(source)],
        "Evidence": [*evidence(source), *(block for part in parts.values() for block in part.evidence)],
        "Assumptions": assumptions(source, topics),
    }
    headcount, run = source["hr.headcount"], source.tables["meta.runs"].sort_values("time").iloc[-1]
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
        today=words.day(headcount.date.max()),
        people=words.people(headcount.people[headcount.date == headcount.date.max()].sum()),
        run=run,
        warnings=found.warnings,
        decision=lead.decision if lead else "" if parts else NO_PLAN,
        sections=sections,
        chapters={title: blocks for title, blocks in chapters.items() if blocks},
    )
    path.write_text(page, encoding="utf-8")
