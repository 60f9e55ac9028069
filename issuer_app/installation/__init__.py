"""The data folder: settings, keys and database."""

from pathlib import Path

DEFAULT_FOLDER = Path("diploma-data")
