"""``dglm_scan``: one double glm for each column of a matrix."""
