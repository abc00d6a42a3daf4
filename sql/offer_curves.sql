-- A step of a period's supply or demand curve over all zones, from the offers that took part in the auction. Longer
-- products count in each of their shorter periods, so a day's curves are all at its finest resolution.
-- side: sell for supply, buy for demand
-- price_eur_mwh: The step's price [EUR/MWh]
-- offered_mwh: Energy offered at this price, as the system adjusted it [MWh]
-- awarded_mwh: Energy awarded at this price [MWh]
-- cumulative_mwh: Energy offered at this price or a better one [MWh]
CREATE VIEW offer_curves AS
WITH finest AS (
    SELECT session, delivery_day, min(resolution_minutes) AS minutes FROM series_days WHERE table_name = 'offers' GROUP BY ALL
),
steps AS (
    SELECT
        delivery_day, (period - 1) * whole // minutes + part AS period, minutes AS resolution_minutes,
        delivery_start + to_minutes((part - 1) * minutes) AS delivery_start,
        delivery_start + to_minutes(part * minutes) AS delivery_end,
        session, side, price AS price_eur_mwh,
        coalesce(adjusted_mwh, offered_mwh) * minutes / whole AS offered, awarded_mwh * minutes / whole AS awarded
    FROM offers
    JOIN finest USING (session, delivery_day)
    JOIN internal.period_parts USING (minutes)
    WHERE whole = offers.resolution_minutes AND status IN ('ACC', 'REJ', 'PREJ')
)
SELECT
    * EXCLUDE (offered, awarded), sum(offered) AS offered_mwh, sum(awarded) AS awarded_mwh,
    sum(sum(offered)) OVER (
        PARTITION BY session, delivery_day, period, side
        ORDER BY CASE side WHEN 'sell' THEN price_eur_mwh ELSE -price_eur_mwh END
    ) AS cumulative_mwh
FROM steps
GROUP BY delivery_day, period, resolution_minutes, delivery_start, delivery_end, session, side, price_eur_mwh;
