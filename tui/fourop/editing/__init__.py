"""What is being edited, its history, and keeping the unit in step with it."""
