"""dglm, its methods and the scan."""
