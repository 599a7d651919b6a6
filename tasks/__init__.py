"""Private. The steps: frames in, frames out."""
