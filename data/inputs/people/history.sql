-- Effective-dated changes as spells: each row holds until the next, or until the person leaves.
CREATE OR REPLACE TEMP TABLE spells AS
WITH carried AS (
    -- A change may leave other cells blank. Of several changes on one day, the last in the file stands.
    SELECT file, "row", person, date, "left", reason, output,
        coalesce(gone, false) OR coalesce("left" < date, false) AS ended,
        last_value(COLUMNS('^(hired|born|grade|segment|salary|fte|skills)$') IGNORE NULLS)
            OVER (PARTITION BY person ORDER BY date, file, "row") AS '\1'
    FROM meant
    QUALIFY row_number() OVER (PARTITION BY person, date ORDER BY file DESC, "row" DESC) = 1
), bounded AS (
    SELECT * REPLACE (coalesce(IF(lead(ended) OVER career, lead(reason) OVER career, NULL), reason) AS reason),
        least(
            "left",
            lead(date) OVER career - 1,
            IF(lead("left") OVER career >= date, lead("left") OVER career, NULL),
            IF(getvariable('reason_ends') AND reason IS NOT NULL, date, NULL)
        ) AS last_day
    FROM carried WINDOW career AS (PARTITION BY person ORDER BY date)
)
SELECT * EXCLUDE (date, "left", ended), date AS first_day FROM bounded WHERE NOT ended;
