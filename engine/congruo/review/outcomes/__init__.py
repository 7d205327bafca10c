"""One run's outcomes against another's: sensitivity, impact and reconciling."""
