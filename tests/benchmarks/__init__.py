"""Speed and size, against limits. Any module here with a `measure()` is a benchmark."""
