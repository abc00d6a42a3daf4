"""What all sources share: HTTP, retries and rate limits. It knows no publisher."""
