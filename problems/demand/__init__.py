"""What an order history says: forecasts, similarity and clusters."""
