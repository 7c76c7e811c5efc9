"""Where each part of a figure goes: these modules draw a `Diagram` on a `Canvas`.

A figure has a title, legends, a view of the instance (`line`, `circle` or `plane`) and a gauge. It
is built from the top down, so a function that draws a part takes the height at which to start, and
returns the height at which it ended.
"""
