"""glm, glm.nb and their methods."""
