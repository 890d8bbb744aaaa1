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
    """Copy nbs/ into the built package."""

    def run(self) -> None:
        super().run()
        target = Path(self.build_lib) / "rvs_nb" / "notebooks"
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(ROOT / "nbs", target, ignore=shutil.ignore_patterns(".*", "__pycache__", "benchmarks"))


setup(
    version=settings["version"],
    description=settings["description"],
    long_description=(ROOT / "README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    keywords=settings["keywords"].split(),
    license=settings["license"],
    python_requires=f">={settings['min_python']}",
    install_requires=settings["requirements"].split(),
    extras_require={
        key.removeprefix("extra_"): value.split() for key, value in settings.items() if key.startswith("extra_")
    },
    entry_points={"console_scripts": settings["console_scripts"].split()},
    packages=find_packages(include=["rvs_nb", "rvs_nb.*"], exclude=["rvs_nb.benchmarks"]),
    cmdclass={"build_py": BuildWithNotebooks},
)
