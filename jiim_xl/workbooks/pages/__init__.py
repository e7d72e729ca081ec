"""The sheets about one item: live in the template, and as values in its report."""
