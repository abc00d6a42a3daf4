-- Linked zones that have one awarded price in an MGP period, as the accepted offers show it.
CREATE VIEW internal.price_areas AS
WITH awarded AS (
    SELECT
        delivery_day, period, resolution_minutes, delivery_start, delivery_end, zone, side, product_minutes,
        mode(round(awarded_price_eur_mwh, 6)) AS price_eur_mwh
    FROM internal.auction_offers
    WHERE session = 'MGP' AND status = 'ACC' AND awarded_price_eur_mwh IS NOT NULL
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
    -- A longer product is paid the mean of its periods, which is the price of none of them.
    QUALIFY product_minutes = min(product_minutes) OVER (PARTITION BY delivery_day, period)
),
zonal AS (
    -- Sellers are paid the zone's price, whereas until 2025 most buyers paid the PUN.
    FROM awarded QUALIFY row_number() OVER (PARTITION BY delivery_day, period, zone ORDER BY side = 'buy') = 1
),
at_one_price AS (
    SELECT delivery_day, period, resolution_minutes, delivery_start, delivery_end, price_eur_mwh, list(zone) AS members
    FROM zonal
    GROUP BY ALL
)
SELECT
    * EXCLUDE (members, links),
    -- Each zone starts as an area of its own, and each link between two of them merges the areas that it touches.
    unnest(list_reduce(
        [[[zone] FOR zone IN members]] || [[link] FOR link IN links IF list_has_all(members, link)],
        lambda areas, step: [area FOR area IN areas IF NOT list_has_any(area, step[1])]
            || [list_sort(flatten([area FOR area IN areas IF list_has_any(area, step[1])]))]
    )) AS zones
FROM at_one_price JOIN internal.italian_links USING (delivery_day);
