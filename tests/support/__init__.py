import pytest

pytest.register_assert_rewrite("support.commands", "support.hosts", "support.products")
