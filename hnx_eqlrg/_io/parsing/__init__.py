"""The pieces that formats share: streams, rows, headers, numbers and attributes."""
