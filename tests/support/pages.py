"""Reads the report pages without a browser."""

import html
import re

from fumarole.flows.publishing import publish_views
from fumarole.reports.folder import Page
from support.warehouses import store

NOTICE = "This page is out of date"


def report(inbox, folder, **options):
    """A run, without Prefect."""
    warehouse = store(inbox, folder, **options)
    publish_views(warehouse)
    return warehouse


def page_path(warehouse, kind, name, region="north"):
    return warehouse.reports / Page(kind, region, name).path


def page_text(warehouse, kind, name, region="north"):
    return words(page_path(warehouse, kind, name, region))


def words(path):
    """What a reader sees, with single spaces."""
    markup = re.sub(r"(?s)<(style|script)\b.*?</\1>", "", path.read_text("utf-8"))
    markup = re.sub(r"</?(b|a|i|code|span)\b[^>]*>", "", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def between(text, start, end):
    """From the last `start`, as the table of contents names the sections too."""
    return text.rpartition(start)[2].partition(end)[0]


def dead_links(warehouse):
    return [
        (page.name, target)
        for page in warehouse.reports.rglob("*.html")
        for target in re.findall(r'<a href="([^"#]+)"', page.read_text("utf-8"))
        if not (page.parent / target).is_file()
    ]
