"""What is to be designed: the keys, the catalogue, the variables and the loading cases."""
