-- An offer that set an MGP price, by GME's public offers, or a period and area with none. Linked zones with one awarded
-- price form an area. Its setters are its accepted offers at that price that were awarded only in part. Failing those,
-- its offers at that price are candidates. A price may also be set abroad, by an offer that GME does not publish.
-- price_eur_mwh: The area's awarded price [EUR/MWh]
-- zones: The area's zones, of those that have an accepted offer
-- evidence: partly_accepted (a setter), at_the_price (a candidate) or not_identified
-- unit: The offer's point; null if not identified
-- zone: The offer's zone
-- adjusted_mwh: Energy offered in the period, as the system adjusted it [MWh]
-- awarded_mwh: Energy awarded in the period [MWh]
CREATE VIEW price_setters AS
WITH matched AS (
    SELECT
        areas.*,
        CASE
            WHEN status = 'ACC' AND awarded_mwh > 0 AND awarded_mwh < adjusted_mwh THEN 'partly_accepted'
            WHEN status IS NOT NULL THEN 'at_the_price'
            ELSE 'not_identified'
        END AS evidence,
        unit, zone, side, adjusted_mwh, awarded_mwh, offer_id
    FROM internal.price_areas AS areas
    LEFT JOIN (FROM internal.auction_offers WHERE session = 'MGP') AS offers
        ON offers.delivery_day = areas.delivery_day AND offers.period = areas.period
        AND round(offers.price_eur_mwh, 6) = areas.price_eur_mwh AND list_contains(zones, zone)
)
FROM matched
QUALIFY evidence = 'partly_accepted' OR NOT bool_or(evidence = 'partly_accepted') OVER (PARTITION BY delivery_day, period, zones);
