"""The parts that screens are made of. None knows which screen it is on."""
