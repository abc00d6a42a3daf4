-- Whether the clocks change on this day of March (3) or October (10).
CREATE MACRO internal.is_last_sunday(day, of_month) AS
month(day) = of_month AND dayofmonth(day) > 24 AND dayofweek(day) = 0;
