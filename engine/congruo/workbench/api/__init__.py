"""`/api/v1`, the routes that programs may rely on."""
