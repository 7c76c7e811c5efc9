"""Reads the instances of a property's witness from check.json, for `load` and for `verify`."""

from adversary.results.result_file import (
    Document,
    labels_from,
    marks_from,
    of_numbers,
    position_from,
)
from mechanisms.geometries.metric import Metric
from mechanisms.points import Position
from mechanisms.setting import Setting
from searches.properties.examiner import ListedInstance
from searches.properties.lies import Lie


def listed_from(scene: Document, setting: Setting) -> ListedInstance:
    """In a metric, `setting` has the scene's table."""
    if isinstance(metric := setting.geometry, Metric):
        listed = listed_from(scene, of_numbers(setting)).moved(metric.point)
        if len(listed.candidates) != (setting.candidates or 0):
            raise ValueError("an instance in a metric has just the setting's number of candidates")
        return listed
    stored, dimension = scene["instance"], setting.geometry.dimension
    if not all(isinstance(part, list) and part for part in (stored, *stored)):
        raise ValueError("an instance is a list of districts, each a list of positions")
    districts = [[position_from(x, dimension) for x in district] for district in stored]
    types = tuple(map(tuple, labels_from(scene, setting) or ()))
    listed = ListedInstance(districts, types=types, sorts_prediction=setting.sorts_prediction)
    return listed.with_marks(marks_from(scene, setting))


def lie_from(stored: Document, setting: Setting) -> Lie:
    who = stored["district"], stored["agent"]
    if not all(type(i) is int and i >= 0 for i in who):
        raise ValueError("the liar's district and number are not whole numbers from 0")
    if isinstance(metric := setting.geometry, Metric):
        report: Position = metric.point(position_from(stored["report"], 1))
    else:
        report = position_from(stored["report"], setting.geometry.dimension)
    label = stored["reported_type"] if setting.types else ""
    return Lie(listed_from(stored, setting), who, report, label)
