"""The inputs, the cost and the search for its minimum. Arrays in, arrays out."""
