"""The options, as `embed` checks them."""

import pytest

from graphline.algorithm import InputError, embed


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"distortion": 0.5}, "distortion must be"),
        ({"distortion": float("nan")}, "distortion must be"),
        ({"distortion": "5"}, "distortion must be"),
        ({"max_outliers": -1}, "max_outliers must be"),
        ({"max_outliers": 1.5}, "max_outliers must be"),
        ({"seed": -1}, "seed must be"),
        ({"method": "spectral"}, "no method 'spectral'"),
        ({"method": "paper"}, "needs a distortion"),
    ],
)
def test_a_bad_option_is_named(options, named):
    with pytest.raises(InputError, match=named):
        embed([[1, 2]], **options)
