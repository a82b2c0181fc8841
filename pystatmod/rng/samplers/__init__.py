"""The algorithms that turn uniforms into variates and samples, on bare arrays."""
