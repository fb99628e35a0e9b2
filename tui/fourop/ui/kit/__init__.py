"""What pages are built from: a canvas, actions, lists and dialogs."""
