-- An intraday auction's price of a zone and period, beside the day-ahead price of the same time.
-- intraday_eur_mwh: The auction's price [EUR/MWh]
-- day_ahead_eur_mwh: The day-ahead price [EUR/MWh]
-- spread_eur_mwh: Intraday less day-ahead [EUR/MWh]
CREATE VIEW intraday_spreads AS
WITH best AS (
    SELECT series_day_id
    FROM internal.series_days LEFT JOIN zones USING (zone)
    WHERE table_name = 'prices' AND currency = 'EUR' AND NOT is_doubted AND regexp_matches(session, '^(MI|MA|IDA)')
    QUALIFY row_number() OVER (
        PARTITION BY zone, delivery_day, session ORDER BY internal.source_rank(source, exchange), source, resolution_minutes
    ) = 1
)
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, market_time(delivery_start) AS local_start,
    zone, session, price AS intraday_eur_mwh, price_eur_mwh AS day_ahead_eur_mwh,
    round(price - price_eur_mwh, 6) AS spread_eur_mwh, source
FROM internal.prices
SEMI JOIN best USING (series_day_id)
JOIN internal.day_ahead_at USING (zone, delivery_day, resolution_minutes, period);
