"""GME's formats."""

from spotlake.publishers.gme import api_reply, daily_xml, offers, workbooks

READERS = (offers.READER, daily_xml.READER, api_reply.READER, workbooks.READER)
