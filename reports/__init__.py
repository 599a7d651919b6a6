"""Private. Pages, charts and workbooks, drawn from the warehouse alone."""
