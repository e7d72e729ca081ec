"""Questions asked of the model: what if, who gains, how sure, and what the records say."""
