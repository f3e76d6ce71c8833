from tests.gui.compare.looking import copycat

__all__ = ["copycat"]
