"""What is drawn over the view, in the window and in pictures."""
