-- Effective-dated changes as spells: each row holds until the next, or until the person leaves.
CREATE OR REPLACE TEMP TABLE spells AS
WITH changes AS (
    SELECT *, coalesce(gone, false) OR coalesce("left" < date, false) AS ended,
        -- Where nothing else tells, an exit is the last change of its day, unless the person has later rows.
        ended = (date = max(date) OVER (PARTITION BY person)) AS comes_late
    FROM meant
), in_order AS (
    -- Changes on one day follow their sequence, and then their end dates. Their place in a file decides nothing.
    SELECT *, row_number() OVER (
        PARTITION BY person ORDER BY date, sequence, "left" NULLS LAST, comes_late,
            grade NULLS FIRST, salary NULLS FIRST, segment, fte, hired, reason NULLS FIRST, output, born, skills
    ) AS place
    FROM changes
), carried AS (
    -- A change may leave other cells blank.
    SELECT file, "row", person, date, "left", reason, output, ended,
        last_value(COLUMNS('^(hired|born|grade|segment|salary|fte|skills)$') IGNORE NULLS)
            OVER (PARTITION BY person ORDER BY place) AS '\1'
    FROM in_order
    QUALIFY place = max(place) OVER (PARTITION BY person, date)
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
