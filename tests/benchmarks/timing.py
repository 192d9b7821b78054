import gc
import sys
import time

# Their caches hold quadrature rules only.
CONSTANTS = ("engine.numerics.tools.quadrature", "engine.numerics.persistence.short_reserve")


def forget():
    """Empty every cache of results, so that the engine is timed on new inputs."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("engine.") else ():
            if hasattr(value, "cache_clear") and not isinstance(value, type) and name not in CONSTANTS:
                value.cache_clear()


def best_of(times, work):
    """The shortest time in seconds, and the result."""
    found = []
    for _ in range(times):
        forget()
        gc.collect()
        began = time.perf_counter()
        result = work()
        found.append(time.perf_counter() - began)
    return min(found), result
