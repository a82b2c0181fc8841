"""Files that R wrote with ``saveRDS`` and ``save``."""
