"""Bringing a saved lm, glm, glm.nb or dglm back to life from its stored numbers."""
