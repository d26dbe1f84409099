CREATE OR REPLACE TEMP TABLE periods AS
SELECT lag(date) OVER (ORDER BY date) AS opening, date AS closing FROM (SELECT DISTINCT date FROM private.people);

-- A leaver's last day is taken from the snapshot before it or the one after. Later snapshots are not used, because they would
-- change the cost of a period that is already closed.
CREATE OR REPLACE TABLE private.last_days AS
SELECT person, opening AS date, arg_max("left", (meant.date, "left")) AS last_day
FROM meant JOIN periods ON meant.date = closing OR meant.date = opening
WHERE "left" IS NOT NULL AND opening <= "left" AND "left" < closing
GROUP BY ALL;
DELETE FROM private.last_days USING periods, private.people
WHERE last_days.date = opening AND people.date = closing AND people.person = last_days.person;

-- The only spells that snapshots date at both ends are those of people who joined and left between two dates.
CREATE OR REPLACE TABLE private.paid_spells AS
SELECT grade, segment, believable_pay(person, grade, salary) AS salary, last_day AS recorded_on, first_day - 1 AS after,
    last_day AS until, true AS hired, true AS leaves, reason = getvariable('dismissed') AS dismissed
FROM (
    SELECT person, hired AS first_day, max("left") AS last_day, max(COLUMNS('^(grade|segment|salary|reason)$')) AS '\1'
    FROM meant WHERE "left" < date GROUP BY person, hired
)
JOIN periods ON opening < first_day AND last_day < closing;
