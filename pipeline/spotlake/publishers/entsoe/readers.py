"""ENTSO-E's formats."""

from spotlake.publishers.entsoe import bulk_extract, documents, website_export

READERS = (documents.READER, *website_export.READERS, bulk_extract.READER)
