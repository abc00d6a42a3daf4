-- A period's published PUN beside the purchase-weighted mean of the physical zones' prices. GME leaves some purchases,
-- such as pumping, out of its own weights, so a few cents' difference is normal.
-- published_eur_mwh: GME's PUN [EUR/MWh]
-- recomputed_eur_mwh: Mean of the zonal prices, weighted by purchases; null if a zone with purchases has no price [EUR/MWh]
-- difference_eur_mwh: Recomputed less published [EUR/MWh]
-- bought_mwh: Purchases in the physical zones [MWh]
CREATE VIEW pun_recomputed AS
WITH purchases AS (
    FROM volumes
    WHERE source = 'gme' AND session = 'MGP' AND bought_mwh IS NOT NULL
        AND zone IN (SELECT zone FROM zones WHERE country = 'IT' AND kind = 'physical')
    QUALIFY resolution_minutes = min(resolution_minutes) OVER (PARTITION BY delivery_day)
),
weighted AS (
    SELECT
        delivery_day, period, resolution_minutes, delivery_start, delivery_end, 'PUN' AS zone,
        CASE WHEN count(price_eur_mwh) = count(*) THEN sum(price_eur_mwh * bought_mwh) / nullif(sum(bought_mwh), 0) END AS recomputed_eur_mwh,
        sum(bought_mwh) AS bought_mwh
    FROM purchases LEFT JOIN internal.day_ahead_at USING (zone, delivery_day, resolution_minutes, period)
    GROUP BY delivery_day, period, resolution_minutes, delivery_start, delivery_end
)
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, price_eur_mwh AS published_eur_mwh,
    recomputed_eur_mwh, recomputed_eur_mwh - price_eur_mwh AS difference_eur_mwh, bought_mwh
FROM weighted LEFT JOIN internal.day_ahead_at USING (zone, delivery_day, resolution_minutes, period);
