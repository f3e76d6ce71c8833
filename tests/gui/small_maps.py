from tests.ascii_map import AsciiMap


def town(high_street="High Street"):
    """Another name makes another file, which no cache has seen."""
    drawing = """
        a-1-b---c
        |   |   |
        d---e-2-f
    """
    ways = {"abc": {"name": high_street}, "def": {}, "ad": {}, "be": {}, "cf": {}}
    return AsciiMap(drawing, ways, grid_m=80.0)


def one_road():
    return AsciiMap("a--1---2--b", {"ab": {}})
