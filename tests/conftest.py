import gc
import os

from hypothesis import HealthCheck, settings

# As the `wearwatch` command does. Further threads only spin, and take the cores from other tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(20_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The libraries and the tests live to the end; the collector need not keep walking them.
    gc.freeze()
