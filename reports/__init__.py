"""Private. Pages, charts and workbooks, drawn from the warehouse alone."""


def warm_up() -> None:
    """Does the slow part of the first page ahead of time, for a caller that is waiting anyway."""
    from fumarole.reports import charts, pages

    pages.compile_templates()
    with charts.drawing():
        charts.svg(charts.panels(1, 1)[0])
