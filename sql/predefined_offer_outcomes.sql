-- A zone, period, side and price at which predefined offers took part in the auction: how they fared, and how the
-- other offers at that price did.
-- price_eur_mwh: The offered price [EUR/MWh]
-- predefined_offers: How many predefined offers
-- predefined_offered_mwh: What they offered, as adjusted [MWh]
-- predefined_awarded_mwh: What they were awarded [MWh]
-- predefined_mean_merit_order: Their mean published rank
-- other_offers: How many other offers
-- other_offered_mwh: What those offered, as adjusted [MWh]
-- other_awarded_mwh: What those were awarded [MWh]
-- other_mean_merit_order: Their mean published rank
CREATE VIEW predefined_offer_outcomes AS
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, session, zone, side, price AS price_eur_mwh,
    count(*) FILTER (is_predefined) AS predefined_offers,
    sum(coalesce(adjusted_mwh, offered_mwh)) FILTER (is_predefined) AS predefined_offered_mwh,
    sum(awarded_mwh) FILTER (is_predefined) AS predefined_awarded_mwh,
    avg(merit_order) FILTER (is_predefined) AS predefined_mean_merit_order,
    count(*) FILTER (NOT is_predefined) AS other_offers,
    sum(coalesce(adjusted_mwh, offered_mwh)) FILTER (NOT is_predefined) AS other_offered_mwh,
    sum(awarded_mwh) FILTER (NOT is_predefined) AS other_awarded_mwh,
    avg(merit_order) FILTER (NOT is_predefined) AS other_mean_merit_order
FROM offers
WHERE status IN ('ACC', 'REJ', 'PREJ')
GROUP BY ALL
HAVING bool_or(is_predefined);
