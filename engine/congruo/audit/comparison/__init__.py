"""One run's outcomes against another's."""
