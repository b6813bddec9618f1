"""What a run shows: tables, statistics, plots, TensorBoard, and a sweep's summary."""
