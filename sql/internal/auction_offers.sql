-- An offer that took part in its auction, once for each period of the day's finest resolution that it covers.
-- product_minutes: The length of the offer's own period
CREATE VIEW internal.auction_offers AS
WITH finest AS (
    SELECT session, delivery_day, min(resolution_minutes) AS minutes FROM series_days WHERE table_name = 'offers' GROUP BY ALL
)
SELECT
    delivery_day, (period - 1) * whole // minutes + part AS period, minutes AS resolution_minutes,
    delivery_start + to_minutes((part - 1) * minutes) AS delivery_start,
    delivery_start + to_minutes(part * minutes) AS delivery_end,
    session, zone, side, status, unit, offer_id, price AS price_eur_mwh, awarded_price_eur_mwh, whole AS product_minutes,
    coalesce(adjusted_mwh, offered_mwh) * minutes / whole AS adjusted_mwh, awarded_mwh * minutes / whole AS awarded_mwh
FROM offers
JOIN finest USING (session, delivery_day)
JOIN internal.period_parts USING (minutes)
WHERE whole = offers.resolution_minutes AND status IN ('ACC', 'REJ', 'PREJ');
