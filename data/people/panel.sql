-- One row for each person on each date, with time in grade and what happens next.
-- `clock` counts periods from the first date; `months` is a day on a scale where every month is one long.
CREATE OR REPLACE TEMP MACRO months(d) AS year(d) * 12 + month(d) + day(d) / day(last_day(d));

CREATE OR REPLACE TABLE private.panel AS
WITH neighbours AS (
    SELECT people.*, step, clock, length, since, previous_date,
        lag(step) OVER career AS seen_step,
        lag(date) OVER career AS seen_date,
        lag(grade) OVER career AS seen_grade,
        CASE WHEN lead(step) OVER career = step + 1 THEN lead(grade) OVER career END AS next_grade,
        CASE WHEN lead(step) OVER career = step + 1 THEN lead(output) OVER career END AS next_output,
        CASE WHEN first_value(step) OVER career > 0 THEN first_value(clock) OVER career END AS joined
    FROM private.people JOIN private.dates USING (date)
    WINDOW career AS (PARTITION BY person ORDER BY step)
), spells AS (
    SELECT *,
        (months(date) - months(hired)) / getvariable('period_months') AS served,
        seen_step IS NULL OR coalesce(hired > seen_date, false) AS new_to_us,
        new_to_us OR grade <> seen_grade AS starts,
        -- The clock reading at which the grade was entered, or NULL where the records cannot tell.
        CASE
            WHEN new_to_us AND hired IS NOT NULL THEN
                CASE WHEN grade = 0 OR served < 1 OR hired > previous_date THEN clock - served END
            WHEN step > 0 THEN clock - greatest(since - 1, 0) / 2
        END AS entry
    FROM neighbours
), timed AS (
    SELECT *,
        last_value(CASE WHEN starts THEN {'entry': entry, 'clock': clock, 'served': served} END IGNORE NULLS)
            OVER (PARTITION BY person ORDER BY step) AS spell
    FROM spells
)
SELECT person, date, step, length, grade, next_grade, salary, output,
    CASE WHEN seen_step = step - 1 THEN seen_grade END AS previous_grade,
    seen_step < step - 1 AS returned,
    starts AND step > 0 AND entry IS NOT NULL AS entered,
    spell.entry IS NULL AS censored,
    floor(clock - coalesce(spell.entry, spell.clock) + 1e-6)::INTEGER AS time_in_grade,
    floor(spell.served)::INTEGER AS service_at_start,
    floor(coalesce(served, clock - joined) + 1e-6)::INTEGER AS service,
    next_output
FROM timed;
