-- A day-ahead price at or beyond a price limit or a second-auction threshold of its day.
-- kind: limit or second_auction
-- direction: upper or lower
-- bound_eur_mwh: The bound that it reached [EUR/MWh]
-- price_eur_mwh: Day-ahead price [EUR/MWh]
-- evidence: Whether the bound is documented or unverified
CREATE VIEW limit_crossings AS
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, zone, price_eur_mwh, bounds.kind,
    CASE WHEN price_eur_mwh >= upper_eur_mwh THEN 'upper' ELSE 'lower' END AS direction,
    CASE WHEN price_eur_mwh >= upper_eur_mwh THEN upper_eur_mwh ELSE lower_eur_mwh END AS bound_eur_mwh,
    bounds.evidence, source
FROM day_ahead_prices
JOIN zones USING (zone)
JOIN price_limits AS bounds ON bounds.country = zones.country AND delivery_day BETWEEN bounds.first_day AND bounds.last_day
WHERE market = 'day_ahead' AND (price_eur_mwh <= lower_eur_mwh OR price_eur_mwh >= upper_eur_mwh);
