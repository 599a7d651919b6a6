"""From field sheets and gas chromatograph exports to QC-checked emission results."""
