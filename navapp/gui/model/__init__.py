"""What the window shows, without any widget: the open plan, its drive, and the work behind them.

plan      a network, a scenario on it, and the speeds of its traffic file
playback  the frames of the plan's drive so far, and the moment that is shown
job       work on another thread, of which only the latest request counts
"""
