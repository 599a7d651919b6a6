"""The yardstick S: what Prefect and Great Expectations cost before any work is done."""

import great_expectations  # noqa: F401
from prefect import flow


@flow
def empty() -> None:
    pass


if __name__ == "__main__":
    empty()
