"""From the study's keys and the register to the model, saying what was assumed."""
