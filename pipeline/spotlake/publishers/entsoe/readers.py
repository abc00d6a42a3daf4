"""ENTSO-E's formats."""

from spotlake.publishers.entsoe import documents, website_export

READERS = (documents.READER, website_export.READER)
