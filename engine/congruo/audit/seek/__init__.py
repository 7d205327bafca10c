"""Goal seek: the value of an input, nearest to its present one, at which an outcome holds."""
