# Simulated data.
method: hjt33-methanol
region: jiangsu
calibration: single-point
