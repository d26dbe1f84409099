-- Spells, cut wherever one of a person's jobs starts or ends, so that no day is paid twice.
CREATE OR REPLACE TABLE private.paid_spells AS
WITH jobs AS MATERIALIZED (
    SELECT DISTINCT person, grade, segment, fte, reason, believable_pay(person, grade, salary) AS salary,
        coalesce(first_day - 1, DATE '1800-01-01') AS after, coalesce(last_day, DATE '2400-01-01') AS until
    FROM spells
), pieces AS (
    SELECT person, day AS after, lead(day) OVER (PARTITION BY person ORDER BY day) AS until
    FROM (SELECT person, after AS day FROM jobs UNION SELECT person, until FROM jobs)
), held AS (
    SELECT pieces.*, grade, segment, fte, salary,
        max(IF(jobs.until = pieces.until, reason, NULL)) AS reason, max(jobs.until) AS job_ends
    FROM pieces JOIN jobs ON jobs.person = pieces.person AND jobs.after <= pieces.after AND pieces.until <= jobs.until
    GROUP BY ALL
), main_jobs AS (
    -- As on the dates of the panel, a person counts in their main job, and concurrent part-time jobs add their pay.
    SELECT * REPLACE (
        IF(sum(coalesce(fte, 1)) OVER piece <= getvariable('one_persons_time'), sum(salary) OVER piece, salary) AS salary,
        max(reason) OVER piece AS reason
    )
    FROM held WINDOW piece AS (PARTITION BY person, after)
    QUALIFY row_number() OVER (PARTITION BY person, after ORDER BY fte DESC, grade DESC, salary DESC, segment) = 1
)
SELECT grade, segment, salary, after, until,
    IF(getvariable('holds_latest_pay'), least(job_ends, getvariable('today')), NULL) AS recorded_on,
    lag(until) OVER career IS DISTINCT FROM after AS hired,
    lead(after) OVER career IS DISTINCT FROM until AS leaves,
    reason = getvariable('dismissed') AS dismissed
FROM main_jobs WINDOW career AS (PARTITION BY person ORDER BY after);

-- What lies outside the records' span is not costed, and cutting it off lets more rows be counted together.
UPDATE private.paid_spells SET after = first, hired = false
FROM (SELECT min(date) AS first FROM private.people) WHERE after < first;
UPDATE private.paid_spells SET until = getvariable('today'), leaves = false WHERE until > getvariable('today');
DELETE FROM private.paid_spells WHERE until < after;
