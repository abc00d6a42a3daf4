-- A step of a period's supply or demand curve over all zones, from the offers that took part in the auction. Longer
-- products count in each of their shorter periods, so a day's curves are all at its finest resolution.
-- side: sell for supply, buy for demand
-- price_eur_mwh: The step's price [EUR/MWh]
-- offered_mwh: Energy offered at this price, as the system adjusted it [MWh]
-- awarded_mwh: Energy awarded at this price [MWh]
-- cumulative_mwh: Energy offered at this price or a better one [MWh]
CREATE VIEW offer_curves AS
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, session, side, price_eur_mwh,
    sum(adjusted_mwh) AS offered_mwh, sum(offers.awarded_mwh) AS awarded_mwh,
    sum(sum(adjusted_mwh)) OVER (
        PARTITION BY session, delivery_day, period, side
        ORDER BY CASE side WHEN 'sell' THEN price_eur_mwh ELSE -price_eur_mwh END
    ) AS cumulative_mwh
FROM internal.auction_offers AS offers
GROUP BY delivery_day, period, resolution_minutes, delivery_start, delivery_end, session, side, price_eur_mwh;
