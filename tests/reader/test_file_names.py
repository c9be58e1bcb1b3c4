"""Which files make a product, under the agencies' names and under names that people gave them."""

import pytest

from gdal_ceos_py.files import naming

ALOS4 = "ALOS40182900250502UWDPRD0107-1.1__-"
STRIX = "STRIX3-20241115T192220Z-STSLC"
OLD_STRIX = "STRIXA111111222222-211111-SMLSLCD"


@pytest.mark.parametrize(
    ("leader", "image", "trailer"),
    [
        ("a474.ldr", "a474.dat", "a474.tlr"),
        ("SARL_01.DAT", "IMOP_01.DAT", "SART_01.DAT"),
        (f"LED-{ALOS4}", f"IMG-HH-{ALOS4}", f"TRL-{ALOS4}"),
        (f"LED-{STRIX}", f"IMG-VV-{STRIX}", f"TRL-{STRIX}"),
        (f"LED-{OLD_STRIX}", f"IMG-VV-{OLD_STRIX}", f"TRL-{OLD_STRIX}"),
    ],
)
def test_agencies_names_make_one_product(leader, image, trailer):
    members = [naming.parse(name) for name in (leader, image, trailer)]
    assert [member.role for member in members] == [naming.LEADER, naming.IMAGE, naming.TRAILER]
    assert len({member.key for member in members}) == 1
