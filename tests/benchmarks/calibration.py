"""How near the background of `city` comes to the Los Angeles measurements on a map."""

from navapp.formats.maps import load_map
from tests.benchmarks.figures import Figure
from tests.traffic.calibration import LAGS_MIN, background_statistics


def measure(map_name):
    network = load_map(map_name)
    found = background_statistics(network, seeds=min(400, max(20_000_000 // network.road_count, 20)))
    names = [f"autocorrelation after {lag} min" for lag in LAGS_MIN]
    names += ["correlation of neighbours", "correlation of distant roads"]
    values = [*found.autocorrelation, found.neighbours, found.distant]
    for name, value, target in zip(names, values, (0.78, 0.67, 0.42, 0.6, 0.2), strict=True):
        yield Figure(name, f"{value:.2f}", f"{target} ± 0.05", abs(value - target) <= 0.05)
    yield Figure("variation", f"{found.variation:.1%}", "13 to 18%", 0.13 <= found.variation <= 0.18)
