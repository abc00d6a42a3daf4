-- ARERA's band, F1, F2 or F3, of an hour on the market's clock.
CREATE MACRO tariff_band(day, clock_hour) AS
CASE
    WHEN isodow(day) = 7 OR clock_hour NOT BETWEEN 7 AND 22 OR day IN (SELECT holiday FROM internal.band_holidays) THEN 'F3'
    WHEN isodow(day) <= 5 AND clock_hour BETWEEN 8 AND 18 THEN 'F1'
    ELSE 'F2'
END;
