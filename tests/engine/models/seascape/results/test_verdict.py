from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results.verdict import other_calibration


def test_the_other_calibration_is_named_only_if_its_figure_reads_differently():
    seascape = Seascape(goal=0.4)
    assert not list(other_calibration(seascape, 0.399, 0.401, "site"))
    (caution,) = other_calibration(seascape, 0.39, 0.41, "site")
    assert caution.endswith("the weakest keeps 41%, not 39%.")
