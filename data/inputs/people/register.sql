CREATE OR REPLACE TEMP TABLE register AS FROM meant;

-- A regular run pays at least half as many people as a typical payment's does. Any other payment counts in the run before it.
CREATE OR REPLACE TEMP TABLE pay_runs AS
WITH dates AS (SELECT date, count(DISTINCT person) AS people FROM register GROUP BY 1)
SELECT date AS run, rank() OVER (ORDER BY date) AS step FROM dates
WHERE 2 * people >= (SELECT median(people) FROM register JOIN dates USING (date));

CREATE OR REPLACE TEMP TABLE payments AS
WITH summed AS (
    SELECT * EXCLUDE (run) REPLACE (
        coalesce(run, (SELECT min(run) FROM pay_runs)) AS date, coalesce(step, 1) AS step, sum(salary) OVER one_run AS salary
    )
    FROM register ASOF LEFT JOIN pay_runs ON run <= date
    WINDOW one_run AS (PARTITION BY person, coalesce(step, 1))
    QUALIFY row_number() OVER (one_run ORDER BY register.salary DESC, register.date, grade DESC, segment, fte, hired, "left") = 1
), compared AS (
    SELECT *, lead(step) OVER career IS NULL AS is_last, step > lag(step) OVER career + 1 AS follows_a_gap,
        salary / median(salary) OVER (career ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING) AS of_usual
    FROM summed WINDOW career AS (PARTITION BY person ORDER BY step)
), limits AS (
    -- In the newest run nobody is yet seen to be missing, so a low amount counts only if the stayers' hardly ever fall so low.
    SELECT (SELECT max(step) FROM pay_runs) AS newest, greatest(
        least(quantile_disc(of_usual, 0.005), getvariable('nearly_full_pay')), getvariable('part_pay')
    ) AS unusually_low
    FROM compared WHERE NOT is_last
)
-- A last payment is a small one, or one that follows a gap. In the newest run that could be a return, unless its amount is odd.
SELECT compared.* EXCLUDE (is_last, follows_a_gap, of_usual),
    coalesce(is_last AND IF(
        step < newest,
        follows_a_gap OR of_usual < getvariable('nearly_full_pay'),
        of_usual < unusually_low OR (follows_a_gap AND of_usual > 1 / getvariable('part_pay'))
    ), false) AS is_final
FROM compared, limits;

-- Someone's pay is the middle one of their three nearest payments, so that a bonus or a part month is not taken for it.
CREATE OR REPLACE TEMP VIEW meant AS
WITH regular AS (
    SELECT * REPLACE (
        CASE
            WHEN lag(step) OVER career IS NULL THEN median(salary) OVER (career ROWS BETWEEN CURRENT ROW AND 2 FOLLOWING)
            WHEN lead(step) OVER career IS NULL THEN median(salary) OVER (career ROWS BETWEEN 2 PRECEDING AND CURRENT ROW)
            ELSE median(salary) OVER (career ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING)
        END AS salary
    ), IF(lead(date) OVER career - date <= getvariable('longest_gap'), lead(step) OVER career - 1, step) AS stands_until
    FROM payments WHERE NOT is_final WINDOW career AS (PARTITION BY person ORDER BY step)
)
SELECT regular.* EXCLUDE (step, is_final, stands_until) REPLACE (run AS date)
FROM regular JOIN pay_runs ON pay_runs.step BETWEEN regular.step AND stands_until;
