"""The packages that a worker or a sub-interpreter can import."""
