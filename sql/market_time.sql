-- An instant as the market's clock shows it. The two runs of October's repeated hour look alike, so never join on it.
CREATE MACRO market_time(instant) AS timezone('Europe/Rome', instant);
