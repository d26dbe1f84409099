"""The columns of a people file, with the headers that Workday, SuccessFactors, BambooHR, ADP and Personio usually give them."""

from collections.abc import Container
from dataclasses import replace
from typing import Any

from data.inputs.reading.columns import Field
from data.settings.inputs import People


def _headers(names: str) -> tuple[str, ...]:
    """Split a list of headers at its commas."""
    return tuple(name.strip() for name in names.split(","))


AS_OF = _headers("""snapshot date, as of, as of date, report date, reporting date, report effective date, extract date, snapshot,
    period end, month end, stichtag, record date, date day, date, period, month, year""")
EFFECTIVE = _headers("""effective date, effective start date, effective from, valid from, change date, event date,
    position effective date, job information date, gültig ab, from date, effdt""")
FIELDS = {
    "person": Field(
        "identifier",
        required=True,
        usual=_headers("""employee id, worker id, person id, person id external, associate id, employee number, employee no,
            emp id, emplid, pernr, emp no, staff id, staff number, personnel number, personalnummer, mitarbeiter id,
            user id, eeid, employee, file number, matricule, id, person, worker"""),
    ),
    "date": Field("date", required=True, usual=(*AS_OF, *EFFECTIVE)),
    "hired": Field(
        "start date",
        usual=_headers("""hire date, hire/rehire date, date of hire, most recent hire date, last hire date, hired, date hired,
            hired on, employment start date, original hire date, join date, joining date, date of joining, date joined,
            eintrittsdatum, anstelldatum, eintritt, start date, started, start year, startyr, continuous service date,
            service date"""),
    ),
    "left": Field(
        "date",
        vital=True,
        open_ended=True,
        usual=_headers("""termination date, date of termination, term date, left, date left, leaving date, leave date, exit date,
            separation date, employment end date, last day of work, last working day, last day worked, last date worked,
            austrittsdatum, austritt, end date, to date"""),
    ),
    "born": Field(
        "date",
        secret=True,
        usual=_headers(
            "date of birth, birth date, birthdate, dob, born, birth year, year of birth, geburtsdatum, geburtsjahr"
        ),
    ),
    "family": Field("text"),
    "grade": Field(
        "text",
        vital=True,
        usual=_headers("""grade, pay grade, compensation grade, job grade, salary grade, compensation grade id,
            job level, management level, career level,
            level, rank, band, pay band, job class, stufe, job title, job profile, job title description, position, title"""),
    ),
    "salary": Field(
        "money",
        usual=_headers("""annual salary, annualized salary, total base pay annualized, total base pay annualized amount,
            annual currency summary total base pay, annual base pay, base salary,
            salary, base pay, total base pay, fixed salary, fix salary, monthly salary, pay rate,
            regular pay rate amount, paycompvalue, hourly rate, jahresgehalt, festgehalt, gehalt, monthly income, pay, wage"""),
    ),
    "pay_basis": Field(
        "text",
        usual=_headers("pay basis, paid per, pay per, pay unit, pay rate type, rate type, salary interval, payments"),
    ),
    "fte": Field("number", usual=_headers("fte, fte %, full time equivalent, fte percent, beschäftigungsgrad")),
    "segment": Field(
        "text",
        usual=_headers("""department, home department description, home department, dept, supervisory organization, abteilung,
            segment, business unit, division, cost center"""),
    ),
    "exit_reason": Field(
        "text",
        usual=_headers("""termination category, termination type, termination reason, primary termination reason, term reason,
            termination reason description, exit reason, leaving reason, reason for leaving, separation reason,
            kündigungsart, austrittsgrund"""),
    ),
    "status": Field(
        "text",
        usual=_headers("""employment status, employee status, empl status, worker status, position status, status,
            is active, active, attrition, has left, terminated, action, action type, event type, event"""),
    ),
    "output": Field(
        "number", secret=True, usual=_headers("output, productivity, units produced, cases closed, calls handled")
    ),
    "skills": Field("text", usual=_headers("skills, skill set, competencies")),
}


# These take room in `typed` only where they are wanted.
OCCASIONAL = {
    "contract_end": Field("date", open_ended=True),
    "rehired": Field(
        "start date",
        usual=_headers(
            "rehire date, last rehire date, most recent rehire date, date of rehire, rehired, wiedereintritt"
        ),
    ),
    "currency": Field(
        "text",
        usual=_headers(
            "currency, currency code, pay currency, salary currency, annual currency summary currency, währung"
        ),
    ),
    "hours": Field(
        "number",
        usual=_headers("""weekly hours, hours per week, hours a week, scheduled weekly hours, standard hours, contracted hours,
            wochenstunden"""),
    ),
    "service": Field(
        "number",
        required=True,
        usual=_headers(
            "years of service, years at company, service years, length of service, tenure, time spend company"
        ),
    ),
    "sequence": Field("text", usual=_headers("effective sequence, effseq, sequence number, seq number, sequence")),
    "pay_unit": Field("text", unit_of="salary"),
}
WORKER_TYPE = _headers(
    "worker type, employee type, employment type, person type, worker category, employee class, worker type code"
)
PRIMARY = _headers(
    "primary, is primary, primary job, is primary job, primary flag, primary position, primary assignment, job indicator"
)


def fields_for(people: People, wanted: Container[str]) -> dict[str, Field]:
    """Return the fields, with the rules that depend on the shape of the records.

    Some files may lack a column that matters: a roster may be an active list with a list of leavers, and a history may be a
    table of jobs with a table of pay.
    """
    overrides_by_shape: dict[str, dict[str, dict[str, Any]]] = {
        "snapshots": {"date": {"in_name": True}},
        "roster": {"date": {"required": False}, "hired": {"required": not people.undated, "may_lack": True}},
        "history": {"date": {"kind": "start date"}},
    }
    overrides = overrides_by_shape[people.shape]
    if people.shape != "snapshots":
        overrides |= {"left": {"may_lack": True}, "grade": {"may_lack": True}}
    fields = FIELDS | {name: spec for name, spec in OCCASIONAL.items() if name in wanted}
    return {name: replace(spec, **overrides.get(name, {})) for name, spec in fields.items()}


def watched_for(people: People) -> dict[str, tuple[str, ...]]:
    """Return the usual headers of columns that would change the counts, where the settings name no such column."""
    columns = people.columns
    watched = {"worker_type": WORKER_TYPE}
    if people.shape == "history":
        watched["primary"] = PRIMARY
    if columns.salary and not columns.currency:
        watched["currency"] = OCCASIONAL["currency"].usual
    if columns.left and not columns.rehired:
        watched["rehired"] = OCCASIONAL["rehired"].usual
    shows_exits = columns.status or columns.left or columns.exit_reason
    if not shows_exits and people.shape != "roster":
        watched["status"] = FIELDS["status"].usual
    return watched
