"""The values that features share through the state. A feature knows another only by these."""
