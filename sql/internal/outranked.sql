-- A series-day of day-ahead prices that is doubted, or that a better source or a finer resolution beats.
-- It is a table, and lists the few that lose, so that reading day_ahead_prices costs little more than a scan.
CREATE TABLE internal.outranked AS
WITH candidates AS (
    FROM internal.series_days
    WHERE table_name = 'prices' AND session IN ('MGP', 'DAM') AND currency = 'EUR' AND row_count > 0
),
contested AS (
    SELECT zone, delivery_day FROM candidates GROUP BY ALL HAVING count(*) > 1 OR bool_or(is_doubted)
)
SELECT series_day_id, delivery_day
FROM candidates
SEMI JOIN contested USING (zone, delivery_day)
LEFT JOIN zones USING (zone)
QUALIFY is_doubted OR row_number() OVER (
    PARTITION BY zone, delivery_day
    ORDER BY is_doubted, internal.source_rank(source, exchange), source, candidates.status, resolution_minutes, session
) > 1;
