from dataclasses import dataclass, field

from engine.base.progress import finished
from engine.imports.seascape.connectivity.from_links import LinkChoices
from engine.imports.seascape.ocean_steps import OceanChoices, preview_ocean_model
from engine.imports.seascape.pipeline import Pipeline
from engine.session import Session


@dataclass(frozen=True)
class Edit:
    role: str
    value: object
    log: list = field(compare=False)

    def apply(self, session):
        self.log.append(self.value)
        return session.changed(self.role, self.value)


def test_steps_change_the_whole_session_and_only_those_after_a_new_choice_run_again():
    pipeline, log = Pipeline(Session()), []
    for r0, name in ((3, "a"), (3, "b"), (4, "b")):
        session = pipeline.run([Edit("species.growth.r0", r0, log), Edit("seascape.name", name, log)])
        assert (session.species.growth.r0, session.seascape.name) == (r0, name)
    assert log == [3, "a", "b", 4, "b"]


def test_a_range_follows_its_reserve_through_an_import():
    first, second = ({"name": name, "shape": [[(0, 0), (1, 0), (1, 1)]]} for name in "AB")
    sites = {"x": [0, 1], "y": [0, 0], "habitat": [1, 1], "cell": 1}
    base = Session.from_dict(
        {
            "seascape": {"sites": sites, "reserves": [first, second]},
            "uncertainty": {"ranges": [{"key": "seascape.reserves.1.protection", "low": 0.5, "high": 1}]},
        }
    )
    session = Pipeline(base).run([Edit("seascape.reserves", [second], [])])
    assert [one.key for one in session.uncertainty.ranges] == ["seascape.reserves.0.protection"]


def test_matrices_that_come_together_are_each_for_a_species(tmp_path):
    matrix = ",1,2\n1,0.1,0.2\n2,0.3,0.1\n"
    texts = {"sites.csv": "id,x,y,habitat\n1,0,0,1\n2,9,0,1\n", "cod.csv": matrix, "ling.csv": matrix}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    choices = OceanChoices(unsorted=tuple(tmp_path / name for name in texts), links=LinkChoices(rows="from"))
    seascape = finished(preview_ocean_model(Pipeline(Session()), choices, {})).session.seascape
    assert [one.species.name.lower() for one in seascape.stocks if one.connectivity] == ["cod", "ling"]
