import re

import pytest

from monitor.collect.snmp.catalog import load_catalog
from monitor.model.errors import InputError
from tests.support.needs import ROOT, shared
from tests.support.snmp_collector import DESCR, OBJECT_ID, WTM_RSL, E, Poller, under, wtm
from tests.support.snmp_servers import FakeRadio

MANUAL = ROOT / "docs/radios.md"
SMALLEST = f'name = "Mine"\n[values]\nrsl_dbm = {{ oid = "{E}.32473.1" }}\n'


def test_every_known_family_has_a_file_and_only_recorded_ones_are_verified():
    table = re.findall(
        r"^\| `([\w-]+)` \| .+? \| (.+?) \|", shared("radios/radios.md").read_text("utf-8"), re.M
    )
    verified = {name: variants[0].verified for name, variants in load_catalog().items()}
    assert verified == {name: recordings != "none" for name, recordings in table}


def test_the_manual_lists_every_family_and_marks_the_unverified():
    rows = dict(re.findall(r"^\| `([\w-]+)` \| (.+?) \|", MANUAL.read_text("utf-8"), re.M))
    for name, variants in load_catalog().items():
        for family in variants:
            assert family.name + ("" if family.verified else " (unverified)") in rows[name].split(
                "; "
            )


async def test_the_example_in_the_manual_works(tmp_path):
    example = re.search(r"```toml\n(.*?)```", MANUAL.read_text("utf-8"), re.S)[1]
    (tmp_path / "acme.toml").write_bytes(example.replace("\n", "\r\n").encode("utf-8-sig"))
    objects = under("32473.2.1", {"2.4": -415, "3.4": 18, "4.4": 2, "5.4": 1})
    with FakeRadio({OBJECT_ID: f"{E}.32473.1.7"} | objects) as radio:
        reading = await Poller(radio.host, families_dir=tmp_path).one()
    assert (reading.rsl_dbm, reading.tsl_dbm, reading.modulation) == (-41.5, 18, "16QAM")


async def test_a_users_file_replaces_a_family_and_can_scale_by_firmware(tmp_path):
    (tmp_path / "Aviat-WTM.toml").write_text(f"""
        name = "WTM"
        match = {{ sys_object_id = ["{E}.2509"] }}
        values.rsl_dbm = {{ oid = ".{WTM_RSL}", divide = 5 }}
        [[variants]]
        match = {{ sys_object_id = ["{E}.2509"], sys_descr = "release 9" }}
        values.rsl_dbm = {{ oid = "{WTM_RSL}", divide = 20 }}
    """)
    with FakeRadio(wtm()) as radio:
        assert (await Poller(radio.host, families_dir=tmp_path).one()).rsl_dbm == -82.4
        radio.objects[DESCR] = "WTM release 9.1"
        assert (await Poller(radio.host, families_dir=tmp_path).one()).rsl_dbm == -20.6


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "name: Field required"),
        ("name = ", "not valid TOML"),
        ("\0\0\0\0", "save it as UTF-8"),
        (SMALLEST.replace("Mine", "Müller"), "save it as UTF-8"),
        ("variants = 3\n" + SMALLEST, "[[variants]]"),
        (SMALLEST.replace("rsl_dbm", "tsl_dbm"), "needs rsl_dbm"),
        (SMALLEST.replace("rsl_dbm", "rsl"), "values.rsl: Input should be 'rsl_dbm'"),
        (SMALLEST.replace(E, "IF-MIB::x"), "not a numeric OID"),
        (SMALLEST.replace(E, "{root}"), "not a numeric OID"),
        (SMALLEST.replace("32473", "99999999999"), "not a numeric OID"),
        (SMALLEST.replace(" }", ", scale = 10 }"), "values.rsl_dbm.scale: there is no such key"),
        (SMALLEST.replace(" }", ", divide = 0 }"), "greater than 0"),
        (SMALLEST.replace(" }", ', divide = "auto" }'), "give rsl_dbm a number"),
        (SMALLEST + f'tsl_dbm = {{ oid = "{E}.1", row = "x" }}', "row of tsl_dbm"),
        (SMALLEST + '[match]\nsys_descr = "("', "match.sys_descr"),
        (SMALLEST + "[[variants]]\nname = 3", "variant 1.name"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text, encoding="cp1252")
    with pytest.raises(InputError, match=r"mine\.toml") as raised:
        load_catalog(tmp_path)
    assert words in " ".join(map(str, raised.value.problems))


def test_a_missing_folder_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"snmp\.families_dir"):
        load_catalog(tmp_path / "none")
