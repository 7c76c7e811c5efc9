"""Rules whose worst cases need many candidates, or several sites a hair apart."""
