-- What a zone bought in a period of the day-ahead market, and at which price. Until the end of 2024, buyers in Italy's
-- physical zones paid the PUN; pumping, which paid the zonal price, cannot be told apart. From 2025 they pay the zonal
-- price, and a compensation that is not in here.
-- bought_mwh: Energy bought, or the traded volume where the exchange publishes only that [MWh]
-- is_traded_volume: Whether it is the traded volume
-- price_zone: The zone whose price was paid, or PUN
-- paid_eur_mwh: That price; null if it is not loaded [EUR/MWh]
CREATE VIEW day_ahead_purchases AS
WITH purchases AS (
    SELECT
        delivery_day, period, resolution_minutes, delivery_start, delivery_end, zone,
        coalesce(bought_mwh, traded_mwh) AS bought_mwh, volumes.bought_mwh IS NULL AS is_traded_volume,
        CASE WHEN country = 'IT' AND kind = 'physical' AND delivery_day < '2025-01-01' THEN 'PUN' ELSE zone END AS price_zone,
        source
    FROM volumes LEFT JOIN zones USING (zone)
    WHERE session IN ('MGP', 'DAM') AND coalesce(volumes.bought_mwh, traded_mwh) IS NOT NULL
    QUALIFY rank() OVER (
        PARTITION BY zone, delivery_day ORDER BY internal.source_rank(source, exchange), source, resolution_minutes
    ) = 1
)
SELECT purchases.* EXCLUDE (source), price_eur_mwh AS paid_eur_mwh, source
FROM purchases
LEFT JOIN (SELECT * RENAME (zone AS price_zone) FROM internal.day_ahead_at) USING (price_zone, delivery_day, resolution_minutes, period);
