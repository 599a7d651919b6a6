"""Private. The shipped methods, and the loading of a lab's own."""
