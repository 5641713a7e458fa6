"""Tables that name pipes and years: works committed, done or announced, bars and roadworks."""
