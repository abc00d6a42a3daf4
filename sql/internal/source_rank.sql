-- Lower is better: the zone's own exchange, then ENTSO-E, then a neighbour's exchange.
CREATE MACRO internal.source_rank(source, exchange) AS
CASE WHEN source = exchange THEN 0 WHEN source = 'entsoe' THEN 1 ELSE 2 END;
