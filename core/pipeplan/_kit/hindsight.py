"""The study key that `pipeplan hindsight` sets. A kind with the ability "hindsight" has it."""

HINDSIGHT_SINCE = "hindsight_since"
