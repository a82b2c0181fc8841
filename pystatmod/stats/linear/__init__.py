"""lm, and the methods in which it differs from a glm."""
