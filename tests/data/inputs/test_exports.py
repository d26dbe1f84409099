"""The synthetic exports in ../shared/exports, from `init` and `check`, with the remedy that the message names if any."""

import shutil
from dataclasses import dataclass, field

import pytest

from data.errors import InputError
from data.inputs.onboarding import draft_settings
from data.store.folder import Project
from pipelines.check import check
from tests.support import change_settings, shared
from tests.tiers import cases


@dataclass
class Right:
    people: list[int]
    exits: list[int]
    also: dict = field(default_factory=dict)  # other figures; see `figures`
    says: str = ""  # in a warning or an error
    remedy: dict = field(default_factory=dict)


def steady(people, exits, dates=5, **rest):
    return Right([people] * dates, [exits] * (dates - 1), **rest)


SPAN = {"since": "2021-12-31", "until": "2025-12-31"}
TO_2025 = {
    "people": {"until": "2025-12-31"}
}  # for files that go on into 2026, so that the day of the test is no matter
HEADERLESS = {
    "shape": "roster",
    "header": ["id", "hired", "left", "grade", "pay"],
    "columns": {"person": "id", "hired": "hired", "left": "left"},
}
CASES = {
    "active-and-leaver-files": steady(30, 3),
    "call-legs": steady(15, 3, also={"demand": "12"}),
    "cost-centre-split": steady(40, 4, 4, also={"payroll": [1_200_000, 600_000]}),
    "date-false-for-empty": steady(30, 3),
    "date-workday-offset": steady(30, 3),
    "date-in-file-name": Right([15, 15], [1], {"first": "2024-05-03", "last": "2024-10-31"}),
    "date-japanese-era": steady(30, 3),
    "date-odata": steady(30, 3),
    "date-open-end-99": steady(30, 3),
    "date-thai-years": steady(30, 3),
    "department-renamed": steady(
        18, 3, 3, says='{"Growth": ["Marketing"]}', remedy={"departments": {"Growth": ["Marketing"]}}
    ),
    "demand-volume-not-found": steady(40, 4, 6, also={"demand": "108,000"}, remedy=TO_2025),
    "filter-contingent-workers": steady(30, 3),
    "final-pay-after-exit": Right([40] * 12, [1, 0, 0] * 3 + [1, 0], {"payroll": [30 * 12 * 3333, 600_000]}),
    "fourteen-payments": steady(30, 3, also={"payroll": [20 * 28_000, 10 * 42_000]}),
    "history-second-job-ends": steady(20, 2, also={"grades": ["Junior", "Senior"]}),
    "id-from-two-columns": steady(18, 3, 3),
    "identifier-changes-with-position": Right([60, 50, 45, 45, 39, 36], [10, 5, 0, 6, 3], {"promotions": 33}),
    "init-action-column": steady(20, 3),
    "init-call-log": steady(15, 3, also={"demand": "12"}),
    "init-emplid": steady(30, 3),
    "init-from-to-dates": steady(12, 3),
    "leavers-list-by-id": steady(30, 3),
    "leavers-without-grade": steady(30, 3),
    "no-header-row": steady(12, 3, says="no header row", remedy={"people": HEADERLESS}),
    "oracle-same-day-changes": steady(40, 4, 6, also={"seniors": [10, 10, 10, 13, 14, 16]}, remedy=TO_2025),
    "part-year-counted-whole": steady(30, 6, 4, also={"last": "2024-12-31"}, says="after 2025-03-24"),
    "pay-annual-marked-hourly": steady(30, 3, also={"payroll": [800_000, 600_000]}),
    "pay-mixed-currencies": steady(
        30,
        3,
        also={"payroll": [800_000, 600_000]},
        says="exchange_rates",
        remedy={"currency": "USD", "exchange_rates": {"JPY": 1 / 150}},
    ),
    "quiet-years-believed": steady(30, 3, also={"first": "2021-12-31"}),
    "rehire-active-with-old-exit": Right([30, 30, 30, 30, 34], [3] * 4),
    "running-read-as-gone": steady(40, 4, 6, also={"seniors": [10] * 6}, remedy=TO_2025),
    "sap-status-codes": steady(40, 4, 6, remedy=TO_2025),
    "separate-title-and-pay-tables": steady(12, 3, also={"payroll": [320_000, 240_000]}),
    "sheet-differs-by-file": steady(15, 3, 3),
    "sheet-per-year": steady(15, 3, 3),
    "short-stayers-invisible": steady(30, 3, also={"short_stays": 16}),
    "snapshots-read-as-roster": steady(15, 2, 3, also={"promotions": 4, "seniors": [5, 5, 9]}),
    "status-on-leave": steady(15, 2, 3),
    "status-r-is-regular": steady(15, 2, 3, says='"R" as in post (36 rows)'),
    "status-unknown-word": steady(15, 2, 3, says='"Archived" as gone'),
    "swapped-exit-column": Right(
        [30] * 5,
        [1, 0, 1, 1],
        says="people.date_format_of",
        remedy={
            "period": "quarter",
            "people": SPAN | {"since": "2024-12-31", "date_format_of": {"Termination Date": "%m/%d/%Y"}},
        },
    ),
    "tenure-without-dates": Right(
        [36, 30], [10], says="people.since and people.until", remedy={"people": SPAN | {"since": "2025-01-01"}}
    ),
    "transfer-as-exit-and-hire": steady(30, 3),
    "utc-midnight": Right(
        [30, 30, 30, 30, 34], [3] * 4, says="people.timezone", remedy={"people": {"timezone": "Australia/Sydney"}}
    ),
    "vacant-placeholder": steady(15, 2, 3),
    "weekly-hours-column": steady(30, 3, also={"payroll": [15 * 41_600 + 5 * 20_800, 7 * 41_600 + 3 * 20_800]}),
    "wide-snapshots": steady(15, 3, 3),
    "workday-worker-label": steady(18, 2, 3),
    "year-in-folder-name-only": steady(40, 4, 4, also={"seniors": [10] * 4}),
}


def copied(name, folder):
    shutil.copytree(shared(f"exports/{name}"), folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    for path in (folder, *folder.iterdir()):
        path.chmod(0o755)
    return Project(folder)


def outcome(project):
    """What `check` finds, if it gets so far, and its warnings or its error."""
    try:
        checked = check(project)
    except InputError as error:
        return None, [str(error)]
    warnings = checked.issues.query("action == 'warning'").reason
    return checked, [warning for warning in warnings if "too little history" not in warning]


def figures(checked):
    counts = checked.headcount
    totals = counts.groupby("date")[["people", "exits"]].sum()
    return {
        "people": totals.people.tolist(),
        "exits": totals.exits[1:].tolist(),
        "first": f"{counts.date.min():%Y-%m-%d}",
        "last": f"{counts.date.max():%Y-%m-%d}",
        "payroll": counts[counts.date == counts.date.max()].payroll.tolist(),
        "seniors": counts[counts.grade == "Senior"].people.tolist(),
        "promotions": counts.promotions.sum(),
        "short_stays": counts.short_stays.sum(),
        "grades": checked.settings.grade_names,
        "demand": next((remark.split()[1] for remark in checked.remarks if remark.startswith("Demand")), None),
    }


# `make test` has the hardest exports. The others are in the thorough tests.
QUICK = [
    *("cost-centre-split", "date-false-for-empty", "demand-volume-not-found", "final-pay-after-exit"),
    *("oracle-same-day-changes", "sap-status-codes", "wide-snapshots", "year-in-folder-name-only"),
]


@pytest.mark.parametrize("name", cases(CASES, QUICK))
def test_init_and_check_give_the_right_answer_or_a_remedy_that_does(tmp_path, name):
    project, right = copied(name, tmp_path), CASES[name]
    project.settings_file.unlink(missing_ok=True)
    said = draft_settings(project, sorted(tmp_path.iterdir()))
    checked, messages = outcome(project)
    assert right.says in " ".join([*said, *messages]) if right.says else not messages
    if right.remedy:
        change_settings(tmp_path, **right.remedy)
        checked, messages = outcome(project)
        assert checked and not any(right.says in message for message in messages if right.says)
    expected = {"people": right.people, "exits": right.exits} | right.also
    assert {key: figures(checked)[key] for key in expected} == expected


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("call-legs", "demand.query"),
        ("demand-volume-not-found", 'probably "Calls Offered"'),
        ("excel-error-cells", 'row 32: column "left": "#REF!" is a spreadsheet error'),
        ("filter-contingent-workers", 'people.drop to {Worker Type: ["Contingent Worker"]}'),
        ("history-second-job-ends", 'people.drop to {Primary: ["No"]}'),
        ("identifier-changes-with-position", "35 of the 35 hires have a hire date over a year before"),
        ("init-action-column", "people.columns.status"),
        ("leavers-without-grade", "All 12 rows without a grade are leavers"),
        ("no-header-row", "no header row"),
        ("pay-annual-marked-hourly", "leave people.columns.pay_basis out"),
        ("pay-mixed-currencies", "USD (37 rows), JPY (5 rows)"),
        ("rehire-active-with-old-exit", "people.columns.rehired"),
        ("rehire-same-hire-date", "5 of the people have two rows in conflict"),
        ("sheet-per-year", 'to "*" for all'),
        (
            "snapshots-read-as-roster",
            'people.shape to snapshots and people.columns.date to their date, perhaps "RecordDate"',
        ),
        ("weekly-hours-column", "people.columns.hours"),
        ("wide-snapshots", "UNPIVOT"),
    ],
)
def test_settings_that_misread_an_export_are_told_the_cure(tmp_path, name, says):
    assert says in " ".join(outcome(copied(name, tmp_path))[1])


def test_a_fiscal_year(tmp_path):
    project = copied("fiscal-year", tmp_path)
    assert "set year_starts to 4" in outcome(project)[1][0]
    change_settings(tmp_path, year_starts=4)
    checked, messages = outcome(project)
    assert checked.headcount.date.dt.strftime("%Y-%m-%d").unique().tolist() == [
        f"{year}-03-31" for year in range(2022, 2027)
    ]
    assert not messages
