# Simulated data.
method: hjt38-nmhc
region: jiangsu
weighting: 1/x2
