"""Study files: from one to a typed study, and from a user's files to a new one."""
