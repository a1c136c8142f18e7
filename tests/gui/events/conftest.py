from tests.gui.review.conftest import record  # noqa: F401 (a fixture)
