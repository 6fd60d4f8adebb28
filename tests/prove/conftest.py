from tests.explorer.conftest import plain_surroundings

__all__ = ["plain_surroundings"]
