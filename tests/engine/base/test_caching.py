import threading

import pytest

from engine.base.caching import Kept
from engine.base.progress import Cancelled, stopped_by


def test_waiting_for_another_threads_value_can_be_cancelled_and_holds_up_no_other_key():
    kept, begun, may_end, stop = Kept(), threading.Event(), threading.Event(), threading.Event()

    def slow():
        begun.set()
        may_end.wait()
        return "first"

    maker = threading.Thread(target=kept.get, args=("slow", slow))
    maker.start()
    try:
        begun.wait()
        assert kept.get("other", lambda: "quick") == "quick"
        stop.set()
        with stopped_by(stop), pytest.raises(Cancelled):
            kept.get("slow", lambda: "second")
    finally:
        may_end.set()
        maker.join()
    assert kept.get("slow", lambda: "third") == "first"
