from engine.settings import SECTIONS
from gui.self_test.known_cases import KNOWN_CASES
from gui.tabs import TABS, panel_class


def test_every_section_is_on_one_tab_with_its_panel_and_known_case():
    listed = [section for sections in TABS.values() for section in sections]
    assert sorted(listed) == sorted(SECTIONS)
    for section in listed:
        assert panel_class(section).section == section
        assert KNOWN_CASES[section].result
