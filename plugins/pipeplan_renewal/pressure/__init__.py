"""EPANET's verdict on a plan, and the linear rows that steer toward it."""
