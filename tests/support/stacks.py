"""A small batch that gets a verdict: four methanol samples of one stack, whose limit is 190 mg/Nm³."""

from support.batches import methanol


def write_stack(inbox, name, mg_m3=50, region="zhejiang"):
    """The site is named after the batch."""
    return methanol(*[mg_m3] * 4, region=region).cells(site=name).write(inbox / name)
