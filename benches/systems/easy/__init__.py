"""Easy systems, on which a poor choice of method costs many times the right one."""
