from dataclasses import dataclass, field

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
