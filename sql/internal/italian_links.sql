-- The links between GME's zones on a day with public offers, each as a pair: those that the day's own limits and flows
-- name, and those of the list below, which serves where only the offers are loaded. A link ends with its zones.
CREATE VIEW internal.italian_links AS
SELECT
    delivery_day,
    [string_split(link, '>') FOR link IN list_distinct(coalesce(list(zone) FILTER (table_name != 'offers'), []) || [
        -- As in GME's limits of 2017, 2019 and 2025.
        'NORD>CNOR', 'CNOR>CSUD', 'CSUD>SUD', 'SUD>CALA', 'CALA>SICI', 'CSUD>SARD', 'CNOR>CORS', 'CORS>SARD', 'SARD>COAC',
        'SUD>ROSN', 'ROSN>SICI', 'SUD>BRNN', 'SUD>FOGN', 'SICI>PRGP', 'NORD>MFTV', 'SICI>MALT', 'CSUD>MONT', 'SUD>GREC',
        'BRNN>GREC', 'SUD>XGRE', 'NORD>AUST', 'NORD>FRAN', 'NORD>SLOV', 'NORD>SVIZ', 'NORD>COUP', 'AUST>XAUS', 'FRAN>XFRA',
        'SLOV>BSP', 'COUP>XAUS', 'COUP>XFRA', 'COUP>BSP',
        -- Zones that ended by 2008, unverified.
        'NORD>TBRV', 'CNOR>PBNF', 'ROSN>CALB', 'CALB>SICI', 'NORD>E_NE', 'NORD>E_NW'
    ])] AS links
FROM series_days
WHERE session = 'MGP' AND table_name IN ('offers', 'flows', 'capacities')
GROUP BY delivery_day
HAVING bool_or(table_name = 'offers');
