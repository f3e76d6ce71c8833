"""What programs may rely on. `navapp` exports it, and the command line prints it."""
