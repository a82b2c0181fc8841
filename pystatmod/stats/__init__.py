"""R's stats package: lm, glm and their methods."""
