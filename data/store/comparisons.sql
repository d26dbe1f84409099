-- Each earlier plan against the records that have arrived since. Of plans made on the same records, the last one stands.
INSERT INTO published.backtest.plans BY NAME
WITH standing AS (
    SELECT arg_max(run_id, time) AS run_id, records_until FROM published.meta.runs
    WHERE run_id IN (SELECT run_id FROM published.history.grades) GROUP BY records_until
), planned AS (
    SELECT *, lag(date, 1, records_until) OVER (PARTITION BY run_id, segment, grade ORDER BY date) AS start
    FROM published.history.grades JOIN standing USING (run_id) WHERE scenario = 'base'
)
SELECT run_id, records_until, planned.segment, planned.date, planned.grade, actual.family,
    planned.people AS planned, people_low AS low, people_high AS high, actual.people AS actual,
    planned.hires AS planned_hires, planned.promotions AS planned_promotions, flows.hires AS actual_hires,
    flows.promotions AS actual_promotions
FROM planned
JOIN hr.headcount actual ON actual.segment = planned.segment AND actual.grade = planned.grade AND abs(actual.date - planned.date) <= getvariable('near_days'),
LATERAL (
    SELECT sum(hires) AS hires, sum(promotions) AS promotions FROM hr.headcount since
    WHERE since.segment = planned.segment AND since.grade = planned.grade AND since.date > start + getvariable('near_days') AND since.date <= actual.date
) flows
QUALIFY row_number() OVER (PARTITION BY run_id, planned.segment, planned.date, planned.grade ORDER BY abs(actual.date - planned.date)) = 1
ORDER BY records_until, planned.segment, planned.date;

-- What differs from the last run whose inputs were different.
INSERT INTO published.meta.changes BY NAME
WITH previous AS (
    SELECT arg_max(run_id, time) AS run_id FROM published.meta.runs
    WHERE input_hashes <> (SELECT input_hashes FROM published.meta.runs WHERE run_id = getvariable('this_run'))
), lengths AS (
    SELECT run_id, round((min(date) - any_value(records_until)) / 30.4) AS months
    FROM (SELECT run_id, date FROM published.history.grades UNION SELECT run_id, date FROM published.history.hiring)
    JOIN published.meta.runs USING (run_id)
    WHERE run_id IN (getvariable('this_run'), (FROM previous)) GROUP BY run_id
), facts AS (
    SELECT run_id, scenario, segment, 'plan' AS kind, 'grades' AS model, grade || ' ' || flow || ' by ' || date AS name,
        round(amount)::BIGINT::VARCHAR AS value, date
    FROM published.history.grades UNPIVOT (amount FOR flow IN (hires, promotions, dismissals))
    UNION ALL BY NAME
    SELECT run_id, scenario, segment, 'plan' AS kind, 'hiring' AS model, 'starters by ' || date AS name,
        round(hires)::BIGINT::VARCHAR AS value, date
    FROM published.history.hiring
    UNION ALL BY NAME
    SELECT run_id, scenario, segment, 'plan' AS kind, 'bench' AS model, replace(choice, '_', ' ') AS name, amount::VARCHAR AS value
    FROM published.history.bench UNPIVOT (amount FOR choice IN (size, recruit_below))
    UNION ALL BY NAME
    SELECT run_id, scenario, segment, 'status' AS kind, model, 'status' AS name, status AS value FROM published.history.models
    UNION ALL BY NAME
    SELECT run_id, scenario, segment, 'assumption' AS kind, model, name, value FROM published.history.parameters
)
SELECT before.run_id AS previous_run_id, scenario, segment, kind, model, name, before.value AS before, now.value AS now
FROM (FROM facts WHERE run_id = getvariable('this_run')) now
JOIN (FROM facts SEMI JOIN previous USING (run_id)) before USING (scenario, segment, kind, model, name)
-- A quarter's hires are not compared with those of a year that ends on the same day.
WHERE before.value <> now.value AND (now.date IS NULL OR (SELECT count(DISTINCT months) = 1 FROM lengths))
ORDER BY kind DESC, now.date, model, name, scenario, segment;
