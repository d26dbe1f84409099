-- Spells sampled at period ends. Spells that touch or overlap are one employment, with one hire date.
CREATE OR REPLACE TEMP VIEW sampled AS
WITH marked AS (
    -- `joins` marks a spell that starts an employment, and `moves` one that starts in another grade.
    SELECT *,
        coalesce(first_day > max(coalesce(last_day, DATE '9999-01-01')) OVER before + 1, true) AS joins,
        coalesce(grade <> lag(grade) OVER career, false) AS moves
    FROM spells
    WINDOW career AS (PARTITION BY person ORDER BY first_day, last_day, grade),
        before AS (career ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), joined AS (
    -- `joined` is the first day of the spell's employment, and `moved` the first day in its grade.
    SELECT *, max(IF(joins, first_day, NULL)) OVER (PARTITION BY person ORDER BY first_day, last_day, grade) AS joined,
        max(IF(joins OR moves, first_day, NULL)) OVER (PARTITION BY person ORDER BY first_day, last_day, grade) AS moved,
        min(first_day) OVER (PARTITION BY person) AS first_seen
    FROM marked
), dated AS (
    SELECT * REPLACE (
        -- Without a hire date, the first row is the hire, unless it is the day on which the system was loaded.
        CASE
            WHEN joined > first_seen THEN joined
            WHEN hired IS NOT NULL THEN least(hired, joined)
            WHEN joined IS DISTINCT FROM getvariable('loaded_on') THEN joined
        END AS hired,
        arg_max(reason, (coalesce(last_day, DATE '9999-01-01'), first_day, reason)) OVER (PARTITION BY person, joined) AS reason
    )
    FROM joined
)
SELECT file, "row", person, date, grade, segment, hired, born, salary, fte, output, reason, skills,
    CASE WHEN moved > joined OR (getvariable('shows_moves') AND joined <= hired + 31) THEN moved END AS in_grade_since
FROM dated JOIN sample_dates ON first_day <= date AND date <= coalesce(last_day, DATE '9999-01-01');
