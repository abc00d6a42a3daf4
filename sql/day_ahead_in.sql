-- The day-ahead price of a zone and traded period in one currency, such as day_ahead_in('CZK'). A figure published in
-- that currency wins. Otherwise it is converted at the ECB's latest rate on or before the delivery day, no older than
-- 7 days, and has is_converted and that rate_day. A day without such a rate has no rows.
CREATE MACRO day_ahead_in(currency) AS TABLE
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, market_time(delivery_start) AS local_start,
    zone, CASE WHEN is_converted THEN quoted.price * wanted_per_eur / given_per_eur ELSE quoted.price END AS price,
    is_converted, rate_day, status, source, session, publication_id
FROM (
    SELECT
        series_day_id, zone, delivery_day, days.given != upper(currency) AS is_converted, rate_day, wanted_per_eur,
        given_per_eur
    FROM internal.sound_price_days AS days
    ASOF LEFT JOIN (FROM internal.cross_rates WHERE wanted = upper(currency)) AS rates
        ON rates.given = days.given AND delivery_day >= rate_day
    WHERE NOT is_converted OR delivery_day - rate_day <= 7
    -- In euros the choice is that of day_ahead_prices. In another currency a user's own series yields to any other.
    QUALIFY row_number() OVER (
        PARTITION BY zone, delivery_day
        ORDER BY source = 'user' AND upper(currency) != 'EUR', is_converted, source = 'user', days.given != 'EUR',
            standing, source, status, resolution_minutes, session, days.given
    ) = 1
) AS chosen
JOIN internal.prices AS quoted USING (series_day_id, zone, delivery_day);
