"""From a batch's files to typed rows."""
