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
        ("wheel: {radius: 4 cm}", "with a decimal point and no unit"),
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


def test_quotes_and_capitals_do_not_matter():
    built = cart(
        """{wheel: {radius: "2e-1", spokes: '4'}, hitch: ["1", "-2.5"], paint: GREEN, braked: "True"}"""
    )
    assert built == Cart(Wheel(0.2, 4), (), (1.0, -2.5), "green", True)


def test_an_alias_repeats_a_section():
    assert cart("wheel: &w {radius: 1}\nspares: [*w, {<<: *w, spokes: 5}]").spares == (
        Wheel(1.0),
        Wheel(1.0, 5),
    )


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (
            "a0: &a0 1\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 8}]\n" for i in range(12)),
            "100,000 values",
        ),
        ("a0: &a0 1\n" + "".join(f"a{i + 1}: &a{i + 1} {{b: *a{i}}}\n" for i in range(99)), "50 levels"),
        ("hitch: " + "[" * 3000 + "]" * 3000, "50 levels"),
        ("hitch: &self [*self]", "50 levels"),
    ],
    ids=["wide", "chained", "deep", "endless"],
)
def test_a_file_that_stands_for_too_much_is_refused_with_the_limit(text, limit):
    with pytest.raises(InputError, match=f"cart.yaml, line .* more than {limit}"):
        parse_yaml(text, "cart.yaml")


@pytest.mark.parametrize("value", [math.nan, math.inf, 10**400])
def test_a_number_without_bounds_must_still_be_finite(value):
    with pytest.raises(InputError, match="finite"):
        build(Cart, {"hitch": [0, value]}, "code")
