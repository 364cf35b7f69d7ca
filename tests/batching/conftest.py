from tests.experiments.conftest import browser, page

__all__ = ["browser", "page"]
