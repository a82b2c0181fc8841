"""R's serialization format: from bytes to a tree of R objects. Nothing is ever run."""
