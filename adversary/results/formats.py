"""The formats of result.json and check.json, and the earliest that can hold a result."""

from collections.abc import Iterable, Mapping

from mechanisms.points import Location, facilities_of, location_of
from mechanisms.setting import PAPER, Setting

FORMAT = 1  # a file that this format can hold is written in it
SETTING_FORMAT = 2  # for another setting, or costs between bounds
OWN_OBJECTIVE_FORMAT = 3  # for a maximised objective, or facilities that are not sorted
MODEL_FORMAT = 4  # for types, other costs, constrained answers or a difference
SPACE_FORMAT = 5  # for more than two dimensions, a metric, or one of `_LATER_NAMES`
PROOF_FORMAT = 6  # for a proof that is not of two steps in the paper's setting
FORMATS = FORMAT, SETTING_FORMAT, OWN_OBJECTIVE_FORMAT, MODEL_FORMAT, SPACE_FORMAT, PROOF_FORMAT
# Built-in mechanisms whose names, in the formats before them, are those of users' functions.
_LATER_NAMES = ("plurality", "borda", "copeland")


def mechanism_name(stated: str, version: int, setting: Setting) -> str:
    """The name that a file of this format gives, as it would be written now."""
    own = setting.flat and stated in _LATER_NAMES and version < SPACE_FORMAT
    return f"own {stated}" if own else stated


def is_model(setting: Setting) -> bool:
    """Whether it has types, costs other than distance, constrained answers or a difference."""
    return bool(setting.types or setting.measure.additive or not setting.by_distance)


def is_plain(certificate: Mapping[str, object] | None) -> bool:
    """Whether it is that of a plain function, and not of two steps or of one unbounded instance."""
    return isinstance(certificate, Mapping) and "trees" in certificate


def format_for(
    setting: Setting, enclosed: bool, answers: Iterable[Location], mechanism: str = ""
) -> int:
    """The lowest format that holds a result. A reader of format 2 sorts every answer."""
    if setting.geometry.dimension > 2 or (setting.flat and mechanism in _LATER_NAMES):
        return SPACE_FORMAT
    if is_model(setting):
        return MODEL_FORMAT
    unsorted = setting.answers.keeps_order and any(
        z != location_of(facilities_of(z)) for z in answers
    )
    if setting.measure.maximised or unsorted:
        return OWN_OBJECTIVE_FORMAT
    return SETTING_FORMAT if setting != PAPER or enclosed else FORMAT
