"""What the tables hold, and the rows in which results travel between readers, gate and store."""
