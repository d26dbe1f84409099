"""The ledger, which accounts for every row of an input and for each word that decides a count."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.reading.issues import BLANKED, FILTERED, IGNORED, MERGED, READ, SET_ASIDE, USED

ORDER = [READ, FILTERED, SET_ASIDE, IGNORED, MERGED, USED]
# This matches the value in a reason such as 'column "Start": "soon" is not a date', so that like reasons count together.
QUOTED_VALUE = r': ".*" is '


def ledger(db: DuckDBPyConnection) -> pd.DataFrame:
    """Return `meta.ledger` for the input that was read last.

    Under the topic `rows`, those read are the sum of the others. A row with several issues counts under its first.
    """
    return db.execute(f"""
        WITH fates AS (
            SELECT IF(action = '{BLANKED}', 'values', 'rows') AS topic, action AS reading,
                regexp_replace(reason, '{QUOTED_VALUE}', ': the value is ') AS item
            FROM issues WHERE "row" IS NOT NULL
            QUALIFY row_number() OVER (PARTITION BY file, "row", topic ORDER BY rowid) = 1
        ), lines AS (
            FROM tallies UNION ALL BY NAME SELECT topic, item, reading, count(*) AS rows FROM fates GROUP BY ALL
        )
        FROM (
            FROM lines UNION ALL
            SELECT 'rows', '', '{USED}', sum(IF(reading = '{READ}', rows, -rows))::BIGINT FROM lines
            WHERE topic = 'rows' HAVING count(*) > 0
        )
        ORDER BY topic <> 'rows', topic, list_position({ORDER}, reading), rows DESC, item, reading
    """).df()
