# Simulated data.
method: hj38-2017
region: jiangsu
weighting: 1/x2
