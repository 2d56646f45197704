"""The pages of the window. Each joins views from `widgets` to the bench."""
