import pytest

from data.example.firm import GRADES, Firm, snapshots
from tests.support import Loaded, write_settings


@pytest.fixture(scope="session")
def large_firm(tmp_path_factory):
    """The synthetic firm's operations at a size where sampling error is small."""
    folder = tmp_path_factory.mktemp("large")
    snapshots(Firm(people=15_000), seed=1).to_csv(folder / "people.csv", index=False)
    columns = {"person": "employee_id", "date": "as_of", "grade": "grade", "hired": "hire_date", "salary": "salary"}
    columns |= {"segment": "department", "output": "cases_closed", "skills": "skills"}
    write_settings(folder, columns, period="quarter", grades=list(GRADES), estimation={"last_time_in_grade": 32})
    return Loaded(folder)
