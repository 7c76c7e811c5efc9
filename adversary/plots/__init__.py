"""Figures. Only modules in here import Matplotlib, and only when a figure is wanted."""
