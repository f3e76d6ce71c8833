"""Many trips at once: batch comparisons and the paper's experiment."""
