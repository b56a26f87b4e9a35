"""The three laws of judging, on pairs of planted faults.

1. A fault never helps.
2. A setting touches only its own rule.
3. A file is judged alone.
"""

import random
import time

import pytest
from cf_cases import CASES
from cf_files import written
from planted import (
    PLANTED,
    all_findings,
    can_be_added,
    where_a_fault_helps,
    where_a_setting_reaches_too_far,
    with_faults,
)
from products import COARSE

MAPS = [fault for fault in PLANTED if "-map-" in fault.name]
SECOND_CF_FAULTS = ['Units = "m"', 'units = "deg"', 'bounds = "nothing"', "flag_values = 1b", 'axis = "Q"']


def partner_of(fault, choices):
    """Another fault that can stand beside it. The seed is the fault's name."""
    shuffled = random.Random(fault.name).sample(choices, len(choices))
    return next((other for other in shuffled if can_be_added(fault.profile, fault, other)), None)


def assert_the_first_two_laws(one, other, together):
    assert "file.rule-failed" not in [finding.rule for finding in together.findings]
    assert where_a_fault_helps(one, other, together) == []
    assert where_a_fault_helps(other, one, together) == []
    assert where_a_setting_reaches_too_far(together) == []


def assert_the_laws_on(profile, first, second, folder):
    reports = [
        all_findings(with_faults(profile, *faults).write(folder)) for faults in ([first], [second], [first, second])
    ]
    assert_the_first_two_laws(*reports)


HEADERS = [fault for fault in PLANTED if fault not in MAPS]
GROUPS = {"maps": MAPS} | {f"headers-{number}": HEADERS[number::8] for number in range(8)}


@pytest.mark.parametrize("group", GROUPS)
def test_no_second_fault_and_no_setting_hides_a_fault(group, tmp_path):
    """Each fault is in a pair. Faults in maps are paired with each other, since those hide each other most easily."""
    unpaired = list(GROUPS[group])
    while unpaired:
        fault = unpaired.pop()
        of_its_product = [other for other in unpaired if other.profile == fault.profile]
        partner = partner_of(fault, of_its_product) or partner_of(fault, PLANTED)
        print(f"{fault.name} with {partner.name}")  # pytest shows this if the pair fails
        assert_the_laws_on(fault.profile, fault, partner, tmp_path)
        if partner in unpaired:
            unpaired.remove(partner)


@pytest.mark.parametrize(
    "names",
    [
        ("pixels.orientation-map-0", "pixels.coastline-map-14"),  # upside down, with the ocean as bare ground
        ("pixels.orientation-map-8", "pixels.coverage-map-18"),  # upside down, with one continent and no water
        ("pixels.coastline-map-12", "pixels.orientation-map-8"),  # a degree off, and upside down
        ("pixels.uniform-map-10", "pixels.orientation-map-4"),  # one value everywhere, so that no turn can show
        ("pixels.uncertainty-copy-map-11", "pixels.coastline-map-12"),
    ],
)
def test_a_warning_on_a_map_hides_no_error(names, tmp_path):
    first, second = (next(fault for fault in MAPS if fault.name == name) for name in names)
    assert can_be_added(COARSE, first, second)
    assert_the_laws_on(COARSE, first, second, tmp_path)


@pytest.mark.parametrize("section", sorted({case.section for case in CASES}))
def test_no_second_fault_and_no_setting_hides_a_cf_fault(section, tmp_path):
    second_faults = [f'byte extra ; extra:long_name = "e" ; extra:{edit} ; ' for edit in SECOND_CF_FAULTS]
    for case in (case for case in CASES if case.section == section):
        second = random.Random(case.breaking).choice(second_faults)
        edits = (case.breaking, second, second + case.breaking)
        assert_the_first_two_laws(*(all_findings(written(tmp_path, edit, "1.13")) for edit in edits))


def by_path(ran):
    return {file["path"]: file for file in ran.json["files"]}


def test_a_file_is_judged_alone(tmp_path, cli):
    """Each planted fault: in both orders, with one worker and two, and from a cache that other settings filled."""
    for number, fault in enumerate(PLANTED):
        with_faults(fault.profile, fault).write(tmp_path / "files" / f"{number:03}")
    for number, case in enumerate(CASES):
        (folder := tmp_path / "files" / f"cf-{number:03}").mkdir()
        written(folder, case.breaking, "1.13")
    folders = sorted(path.name for path in (tmp_path / "files").iterdir())
    # Files are checked in the order of their paths, so links under other names shuffle them.
    new_names = dict(zip(folders, random.Random(3).sample(folders, len(folders)), strict=True))
    (tmp_path / "shuffled/files").mkdir(parents=True)
    for name, new_name in new_names.items():
        (tmp_path / "shuffled/files" / new_name).symlink_to(tmp_path / "files" / name)
    time.sleep(0.05)  # the cache takes no file that has only just been written

    cli("check", "files", "-j1", "--select", "name", "--format", "json")
    cached = cli("check", "files", "--format", "json", "-v")
    shuffled = by_path(cli("check", "files", "-j2", "--no-cache", "--format", "json", cwd=tmp_path / "shuffled"))

    # One file has a date_created in the future, and that finding must not outlive its date.
    assert f"{len(folders) - 1} of {len(folders)} results from the cache" in cached.err
    for path, file in by_path(cached).items():
        _, folder, name = path.split("/")
        assert shuffled[f"files/{new_names[folder]}/{name}"] | {"path": path} == file
