"""Build rvs_nb from the metadata in settings.ini, with the notebooks inside the package."""

import shutil
from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).parent
parser = ConfigParser()
parser.read(ROOT / "settings.ini", encoding="utf-8")
settings = parser["DEFAULT"]


class BuildWithNotebooks(build_py):
    """Build the package afresh, and copy nbs/ into it, without the benchmarks."""

    def run(self) -> None:
        package = Path(self.build_lib) / "rvs_nb"
        shutil.rmtree(package, ignore_errors=True)  # an earlier build may hold modules that are gone
        super().run()
        (package / "_modidx.py").unlink(missing_ok=True)  # nbdev's index, which only nbdev reads
        left_out = shutil.ignore_patterns(".*", "__pycache__", "benchmarks")
        shutil.copytree(ROOT / "nbs", package / "notebooks", ignore=left_out)


def extras() -> dict[str, list[str]]:
    """The requirements of each extra. A developer needs those of the others too, but for the benchmark's rival."""
    listed = {name: settings[f"extra_{name}"].split() for name in ("dask", "nbgrader", "cleanlab", "book", "dev")}
    return listed | {"dev": listed["dev"] + listed["dask"] + listed["nbgrader"] + listed["book"]}


setup(
    version=settings["version"],
    description=settings["description"],
    long_description=(ROOT / "README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    keywords=settings["keywords"].split(),
    license=settings["license"],
    python_requires=f">={settings['min_python']}",
    install_requires=settings["requirements"].split(),
    extras_require=extras(),
    entry_points={"console_scripts": settings["console_scripts"].split()},
    packages=find_packages(include=["rvs_nb", "rvs_nb.*"]),
    # Every other file beside the modules is shipped too, such as the report's template.
    package_data={"": ["*"]},
    exclude_package_data={"": ["*.py", "*.pyc"]},
    include_package_data=False,
    cmdclass={"build_py": BuildWithNotebooks},
)
