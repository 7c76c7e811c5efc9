"""Exact worst cases of two-step mechanisms, with certificates. No black-box search uses this."""
