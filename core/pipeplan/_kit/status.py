"""A run's status, as lists of runs show it."""

# "Infeasible" would claim that no plan exists, which a search that found none has not proven.
STATUS_WORDS = {"infeasible": "breaks limits"}


def status_in_words(status: str) -> str:
    return STATUS_WORDS.get(status, status)
