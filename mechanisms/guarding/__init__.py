"""Keeps a run alive and its output clean when the user's code hangs, crashes, prints or warns.

watchdog.py does so within one process. workers.py runs tasks in processes that can be killed.
"""
