-- A series-day that may give a zone's day-ahead price, in whatever currency it is given.
-- `currency` is qualified here and in cross_rates, or DuckDB would take it for the parameter of day_ahead_in.
CREATE VIEW internal.sound_price_days AS
SELECT
    series_day_id, zone, delivery_day, ledger.currency AS given, source,
    internal.source_rank(source, exchange) AS standing, status, resolution_minutes, session
FROM internal.series_days AS ledger LEFT JOIN zones USING (zone)
WHERE table_name = 'prices' AND session IN ('MGP', 'DAM') AND row_count > 0 AND NOT is_doubted;
