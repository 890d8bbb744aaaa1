"""Import all that the commands of `rvs-nb` need, and do nothing else.

The speed benchmark times this, as the wait that `rvs-nb --help` would have if the command line imported eagerly.
"""

from rvs_nb.app.commands import monitor, select
from rvs_nb.app.demo import demo
from rvs_nb.app.predicting import predict
from rvs_nb.display.paths import plot_monitor
from rvs_nb.display.report import write_report
from rvs_nb.teaching.lab import lab

__all__ = ["demo", "lab", "monitor", "plot_monitor", "predict", "select", "write_report"]
