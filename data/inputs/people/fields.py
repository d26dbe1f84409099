"""The columns of a people file, with the headers that Workday, SuccessFactors, BambooHR, ADP and Personio usually give them."""

from dataclasses import replace

from data.inputs.reading.columns import Field


def _usual(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in names.split(","))


AS_OF = _usual("""snapshot date, as of, as of date, report date, reporting date, report effective date, extract date, snapshot,
    period end, month end, stichtag, date, period, month, year""")
EFFECTIVE = _usual("""effective date, effective start date, effective from, valid from, change date, event date,
    position effective date, job information date, gültig ab""")
FIELDS = {
    "person": Field(
        "identifier",
        required=True,
        usual=_usual("""employee id, worker id, person id, person id external, associate id, employee number, employee no,
            emp id, emp no, staff id, staff number, personnel number, personalnummer, mitarbeiter id, user id, eeid,
            employee, file number, matricule, id, person, worker"""),
    ),
    "date": Field("date", required=True, usual=(*AS_OF, *EFFECTIVE)),
    "hired": Field(
        "start date",
        usual=_usual("""hire date, hire/rehire date, date of hire, most recent hire date, last hire date, hired, date hired,
            hired on, employment start date, original hire date, join date, joining date, date of joining, date joined,
            eintrittsdatum, anstelldatum, eintritt, start date, started, start year, startyr, continuous service date"""),
    ),
    "left": Field(
        "date",
        vital=True,
        usual=_usual("""termination date, date of termination, term date, left, date left, leaving date, leave date, exit date,
            separation date, employment end date, last day of work, last working day, last day worked, last date worked,
            austrittsdatum, austritt, end date"""),
    ),
    "born": Field(
        "date",
        secret=True,
        usual=_usual(
            "date of birth, birth date, birthdate, dob, born, birth year, year of birth, geburtsdatum, geburtsjahr"
        ),
    ),
    "grade": Field(
        "text",
        vital=True,
        usual=_usual("""grade, pay grade, compensation grade, job grade, salary grade, job level, management level, career level,
            level, rank, band, pay band, job class, stufe, job title, job profile, job title description, position, title"""),
    ),
    "salary": Field(
        "money",
        usual=_usual("""annual salary, annualized salary, total base pay annualized, total base pay annualized amount,
            annual base pay, base salary, salary, base pay, total base pay, fixed salary, fix salary, monthly salary, pay rate,
            regular pay rate amount, paycompvalue, hourly rate, jahresgehalt, festgehalt, gehalt, pay, wage"""),
    ),
    "pay_basis": Field(
        "text", usual=_usual("pay basis, paid per, pay per, pay unit, pay rate type, rate type, salary interval")
    ),
    "fte": Field("number", usual=_usual("fte, fte %, full time equivalent, fte percent, beschäftigungsgrad")),
    "segment": Field(
        "text",
        usual=_usual("""department, home department description, home department, dept, supervisory organization, abteilung,
            segment, business unit, division, cost center"""),
    ),
    "exit_reason": Field(
        "text",
        usual=_usual("""termination category, termination type, termination reason, primary termination reason, term reason,
            termination reason description, exit reason, leaving reason, reason for leaving, separation reason,
            kündigungsart, austrittsgrund"""),
    ),
    "status": Field(
        "text", usual=_usual("employment status, employee status, empl status, worker status, position status, status")
    ),
    "output": Field(
        "number", secret=True, usual=_usual("output, productivity, units produced, cases closed, calls handled")
    ),
    "skills": Field("text", usual=_usual("skills, skill set, competencies")),
}


def fields_for(shape: str) -> dict[str, Field]:
    if shape == "roster":
        return FIELDS | {
            "date": replace(FIELDS["date"], required=False),
            "hired": replace(FIELDS["hired"], required=True),
        }
    if shape == "history":
        return FIELDS | {"date": replace(FIELDS["date"], kind="start date")}
    return FIELDS | {"date": replace(FIELDS["date"], in_name=True)}
