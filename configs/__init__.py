"""Ready settings for strategies, comparisons and campaigns."""
