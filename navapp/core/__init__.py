"""What every other package builds on. Nothing here knows of maps or routers."""
