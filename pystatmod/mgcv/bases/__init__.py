"""One file for each ``bs=``, named after it. Each has ``build(spec, data, knots)``."""
