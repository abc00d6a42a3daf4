"""The operators' formats."""

from spotlake.publishers.coupling_operators import notices, shadow_auctions

READERS = (shadow_auctions.READER, notices.READER)
