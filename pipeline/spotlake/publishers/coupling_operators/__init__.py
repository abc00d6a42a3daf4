"""The operators of the 4M coupling and the offices of its shadow auctions. Their files come by hand."""

from spotlake.publishers import Publisher

PUBLISHER = Publisher(__name__)
