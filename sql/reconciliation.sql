-- Two sources' word on one zone and period, in one currency, the better source first. Each source speaks at its finest
-- resolution, and where the two differ in that, the finer is averaged to the coarser.
-- source: The better source
-- other_source: The source compared with it
-- price: The better source's price [per MWh]
-- other_price: The other source's price [per MWh]
-- difference: price less other_price [per MWh]
-- agrees: Whether they are at most a cent apart
CREATE VIEW reconciliation AS
WITH finest AS (
    SELECT
        zone, delivery_day, session, currency, source, internal.source_rank(source, exchange) AS standing,
        min(resolution_minutes) AS minutes, arg_min(series_day_id, resolution_minutes) AS series_day_id
    FROM internal.series_days LEFT JOIN zones USING (zone)
    WHERE table_name = 'prices'
    GROUP BY ALL
),
pairs AS (
    SELECT
        zone, delivery_day, session, currency, a.source, b.source AS other_source,
        greatest(a.minutes, b.minutes) AS minutes, a.series_day_id AS own_id,
        unnest([a.series_day_id, b.series_day_id]) AS series_day_id
    FROM finest AS a JOIN finest AS b USING (zone, delivery_day, session, currency)
    WHERE (a.standing, a.source) < (b.standing, b.source)
),
compared AS (
    SELECT
        pairs.delivery_day, (period - 1) * resolution_minutes // minutes + 1 AS period, minutes AS resolution_minutes,
        min(delivery_start) AS delivery_start, max(delivery_end) AS delivery_end,
        pairs.zone, pairs.session, pairs.currency, pairs.source, other_source,
        avg(price) FILTER (series_day_id = own_id) AS price, avg(price) FILTER (series_day_id != own_id) AS other_price
    FROM pairs JOIN internal.prices AS quoted USING (series_day_id)
    GROUP BY ALL
    HAVING sum(quoted.resolution_minutes) = 2 * minutes
)
SELECT *, round(price - other_price, 6) AS difference, abs(difference) <= 0.01 AS agrees FROM compared;
