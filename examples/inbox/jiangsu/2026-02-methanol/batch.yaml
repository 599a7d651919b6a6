# Simulated data.
method: hjt33-methanol
region: jiangsu
weighting: 1/x2
