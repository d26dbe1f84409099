-- The person-period panel. Sorting millions of rows is slow, so careers are worked out on runs: the stretches of
-- consecutive dates over which nothing about a person's post changes. The panel is a view that joins the two.
-- `clock` counts periods from the first date; `in_periods` is a day on a scale where every month is equally long.
CREATE OR REPLACE TEMP MACRO in_periods(d) AS (year(d) * 12 + month(d) + day(d) / day(last_day(d))) / getvariable('period_months');
CREATE OR REPLACE TEMP MACRO is_lowest(grade) AS
    grade = 0 OR getvariable('families')[grade] <> getvariable('families')[grade + 1];

CREATE OR REPLACE TABLE private.runs AS
WITH posts AS NOT MATERIALIZED (
    SELECT person, grade, segment, hired, in_grade_since, step FROM private.people JOIN private.dates USING (date)
), grouped AS MATERIALIZED (
    SELECT person, grade, segment, hired, in_grade_since, min(step) AS first, max(step) AS last, count(*) AS dates
    FROM posts GROUP BY ALL
), people_with_gaps AS MATERIALIZED (
    -- These people left a post and came back to it. Only their rows need sorting to find the runs.
    SELECT DISTINCT person FROM grouped WHERE dates <> last - first + 1
), runs AS (
    SELECT * EXCLUDE (dates) FROM grouped ANTI JOIN people_with_gaps USING (person)
    UNION ALL
    SELECT person, grade, segment, hired, in_grade_since, min(step), max(step)
    FROM (
        SELECT *, step - row_number() OVER (PARTITION BY person, grade, segment, hired, in_grade_since ORDER BY step) AS island
        FROM posts SEMI JOIN people_with_gaps USING (person)
    )
    GROUP BY person, grade, segment, hired, in_grade_since, island
), neighbours AS (
    -- Each run is set beside the person's run before and after. `served` and `in_grade` are periods at its first date.
    SELECT runs.* EXCLUDE (segment), segments.label AS segment, opening.clock, opening.since, opening.previous_date,
        opening.position - in_periods(hired) AS served,
        opening.position - in_periods(in_grade_since) AS in_grade,
        lag(last) OVER career AS last_seen_step,
        lag(closing.date) OVER career AS last_seen_date,
        lag(grade) OVER career AS last_seen_grade,
        lag(segments.label) OVER career AS last_seen_segment,
        CASE WHEN lead(first) OVER career = last + 1 THEN lead(grade) OVER career END AS next_grade,
        CASE WHEN lead(first) OVER career = last + 1 THEN lead(segments.label) OVER career END AS next_segment,
        CASE WHEN first_value(first) OVER career > 0 THEN first_value(opening.clock) OVER career END AS first_seen_clock
    FROM runs JOIN private.dates opening ON opening.step = first JOIN private.dates closing ON closing.step = last
    JOIN private.segments ON segments.code IS NOT DISTINCT FROM runs.segment
    WINDOW career AS (PARTITION BY person ORDER BY first)
), entries AS (
    SELECT *,
        last_seen_step IS NULL OR coalesce(hired > last_seen_date, false) AS is_new_hire,
        is_new_hire OR grade <> last_seen_grade AS starts_grade,
        -- The clock reading at which the grade was entered, or NULL where the records cannot tell.
        CASE
            WHEN in_grade IS NOT NULL THEN clock - in_grade
            WHEN is_new_hire AND hired IS NOT NULL THEN
                CASE WHEN is_lowest(grade) OR served < 1 OR hired > previous_date THEN clock - served END
            WHEN first > 0 THEN clock - greatest(since - 1, 0) / 2
        END AS entry
    FROM neighbours
), spells AS (
    -- `spell` describes the run at which the person's present stay in the grade began.
    SELECT *,
        last_value(CASE WHEN starts_grade THEN {'entry': entry, 'clock': clock, 'served': served} END IGNORE NULLS)
            OVER (PARTITION BY person ORDER BY first) AS spell
    FROM entries
)
SELECT person, first, last, grade, segment, next_grade, next_segment,
    CASE WHEN last_seen_step = first - 1 THEN last_seen_grade END AS previous_grade,
    CASE WHEN last_seen_step = first - 1 THEN last_seen_segment END AS previous_segment,
    coalesce(last_seen_step < first - 1, false) AS returned,
    starts_grade AND first > 0 AND entry IS NOT NULL AS entered,
    spell.entry IS NULL AS censored,
    coalesce(spell.entry, spell.clock) - 1e-6 AS grade_clock,
    coalesce(clock - served, first_seen_clock) - 1e-6 AS service_clock,
    floor(spell.served)::SMALLINT AS service_at_start
FROM spells;

-- The panel has a row for each person on each date. `censored` means that the day of entry to the grade is not known.
CREATE OR REPLACE VIEW private.panel AS
SELECT people.person, date, step, length, months, runs.grade, runs.segment, people.hired, salary, fte, censored, service_at_start,
    output * output_factor AS output,  -- in today's terms
    IF(step = last, next_grade, runs.grade) AS next_grade,
    IF(step = last, next_segment, runs.segment) AS next_segment,
    IF(step = first, previous_grade, runs.grade) AS previous_grade,
    IF(step = first, previous_segment, runs.segment) AS previous_segment,
    step = first AND returned AS returned,
    step = first AND entered AS entered,
    CASE WHEN step = last AND next_grade IS NULL AND length IS NOT NULL THEN coalesce(reason, 0) END AS exit_kind,
    trunc(clock - grade_clock)::SMALLINT AS time_in_grade,
    trunc(clock - service_clock)::SMALLINT AS service,
    (clock - service_clock) * months / 12 AS years_served,
    CASE WHEN date - born BETWEEN 13 * 365 AND 100 * 365 THEN (date - born) / 365.25 END AS years_old
FROM private.people JOIN private.dates USING (date)
JOIN private.runs ON runs.person = people.person AND step BETWEEN first AND last;
