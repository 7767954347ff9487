import pytest

pytest.register_assert_rewrite("tests.acceptance.ise.venue", "tests.acceptance.day.pit")
