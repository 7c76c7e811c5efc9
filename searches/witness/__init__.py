"""Turns the worst instance that a search found into the witness that is reported.

`finishing` is the entry, and runs three stages. `simplifying` looks for an equally bad instance on
fewer sites and in smaller numbers. `limits` sees whether the value is only approached, and then
gives a family in ε. `shortening` offers an instance in three digits beside one that is irrational.
Apart from these, `failures` makes small an instance on which the user's code fails.
"""
