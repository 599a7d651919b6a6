# Simulated data.
method: hj604-2017
region: jiangsu
weighting: 1/x2
