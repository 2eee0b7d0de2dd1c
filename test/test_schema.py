import math
from dataclasses import dataclass

import pytest

from kr_nav.errors import InputError
from kr_nav.files.yaml_file import parse_yaml
from kr_nav.schema import build, setting


@dataclass(frozen=True)
class Wheel:
    radius: float = setting(unit="m", low=0, high=1)
    spokes: int = setting(8, low=3, high=2**32)


@dataclass(frozen=True)
class Cart:
    wheel: Wheel = Wheel(0.5, 12)
    spares: tuple[Wheel, ...] = ()
    hitch: tuple[float, ...] | None = setting(None, lengths=(2,))
    paint: str = setting("red", choices=("red", "green"))
    braked: bool = False


def cart(text):
    return build(Cart, parse_yaml(text, "cart.yaml"), "cart.yaml")


def test_a_section_changes_only_what_it_names():
    built = cart("wheel: {radius: 1}\nspares: [{radius: 2e-1, spokes: 010}]\nhitch: [1, 2]")
    assert built == Cart(Wheel(1.0, 12), (Wheel(0.2, 10),), (1.0, 2.0))
    assert isinstance(built.wheel.radius, float)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wheel:\n  radius: 2", "line 2: wheel.radius is 2; give a finite number from 0 to 1 m"),
        ("wheel: {radius: true}", "wheel.radius is True"),
        ("wheel: {spokes: 4.5}", "give a whole number from 3 to 4294967296"),
        ("wheel: {spokes: '4'}", "with no quotes or unit"),
        ("spares:\n- radius: 1\n- spokes: 4", "line 3: 'spares[1].radius' is missing"),
        ("hitch: [1,5, 2]", "give a list of 2 numbers"),
        ("paint: blue", "give one of red, green"),
        ("braked: 1", "give true or false"),
        ("\nweel: {}", "line 2: unknown name 'weel'; did you mean 'wheel'?"),
        ("- 1", "must hold 'name: value' pairs"),
    ],
)
def test_a_wrong_value_is_named_with_its_place_and_cure(text, message):
    with pytest.raises(InputError) as refusal:
        cart(text)
    assert message in str(refusal.value) and str(refusal.value).startswith("cart.yaml")


@pytest.mark.parametrize("value", [math.nan, math.inf, 10**400])
def test_a_number_without_bounds_must_still_be_finite(value):
    with pytest.raises(InputError, match="finite"):
        build(Cart, {"hitch": [0, value]}, "code")
