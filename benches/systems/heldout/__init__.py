"""More systems of the same kinds. They show whether results carry over, so tune nothing on them."""
