-- The day-ahead price of a zone and traded period: from the best source, at its finest resolution, without overlap.
-- The zone's own exchange is best, and others fill only the days that it lacks in EUR. Doubted days never count.
-- price_eur_mwh: Day-ahead price [EUR/MWh]
-- local_start: Start on the market's clock, for reading only
CREATE VIEW day_ahead_prices AS
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, market_time(delivery_start) AS local_start,
    zone, price AS price_eur_mwh, status, source, session, publication_id
FROM internal.prices
ANTI JOIN internal.outranked USING (series_day_id)
WHERE session IN ('MGP', 'DAM') AND currency = 'EUR';
